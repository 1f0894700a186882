# From aws 5 to aws 6.
providers = ["hashicorp/aws"]
major     = 6

provider {
  retire "endpoints.iotanalytics" "endpoints.iotevents" "endpoints.opsworks" "endpoints.sdb" "endpoints.simpledb" "endpoints.worklink" {
    why = "The provider no longer has a client for this service."
  }
}

# Services that have ended

resource "aws_opsworks_*" "aws_simpledb_domain" "aws_worklink_*" {
  todo { why = "aws 6 has dropped this service. Delete the block, and run `terraform state rm` on it before the upgrade." }
}

resource "aws_launch_template" {
  retire "elastic_gpu_specifications" { why = "AWS ended Elastic Graphics in January 2024." }
  retire "elastic_inference_accelerator" { why = "AWS ended Elastic Inference in April 2024." }
}

resource "aws_ecs_task_definition" {
  retire "inference_accelerator" { why = "AWS ended Elastic Inference in April 2024." }
}

data "aws_launch_template" {
  retire "elastic_gpu_specifications" { why = "AWS ended Elastic Graphics in January 2024." }
  retire "elastic_inference_accelerator" { why = "AWS ended Elastic Inference in April 2024." }
}

data "aws_ecs_task_definition" {
  retire "inference_accelerator" { why = "AWS ended Elastic Inference in April 2024." }
}

data "aws_ecs_task_execution" {
  retire "overrides.inference_accelerator_overrides" { why = "AWS ended Elastic Inference in April 2024." }
}

resource "aws_sagemaker_notebook_instance" {
  retire "accelerator_types" { why = "AWS ended Elastic Inference in April 2024. An `instance_type` with Inferentia takes its place." }
}

# `region` now says where a resource is managed, so its other meanings have new names.

resource "aws_cloudformation_stack_set_instance" {
  rename "region" { to = "stack_set_instance_region" }
}

resource "aws_config_aggregate_authorization" {
  rename "region" { to = "authorized_aws_region" }
}

resource "aws_dx_hosted_connection" {
  rename "region" { to = "connection_region" }
}

resource "aws_servicequotas_template" {
  rename "region" { to = "aws_region" }
}

resource "aws_ssmincidents_replication_set" {
  rename "region" { to = "regions" }
}

data "aws_region" {
  rename "name" { to = "region" }
}

data "aws_s3_bucket" {
  redirect "region" { to = "bucket_region" }
}

data "aws_servicequotas_templates" {
  rename "region" { to = "aws_region" }
}

data "aws_ssmincidents_replication_set" {
  rename "region" { to = "regions" }
}

data "aws_vpc_endpoint_service" {
  rename "region" { to = "service_region" }
}

data "aws_vpc_peering_connection" {
  redirect "region" { to = "requester_region" }
}

# Other resources

resource "aws_api_gateway_account" {
  retire "reset_on_delete" { why = "Destroying this resource now always resets the account's settings. A `removed` block keeps them." }
}

resource "aws_api_gateway_deployment" {
  todo "stage_name" "stage_description" "canary_settings" {
    why = <<-EOT
      A deployment no longer makes a stage. Move this to an `aws_api_gateway_stage`, and import that
      with the ID `REST-API-ID/STAGE-NAME`.
    EOT
  }
  todo "invoke_url" "execution_arn" { why = "Read this attribute from the deployment's `aws_api_gateway_stage` instead." }
}

resource "aws_batch_compute_environment" {
  rename "compute_environment_name" { to = "name" }
  rename "compute_environment_name_prefix" { to = "name_prefix" }
}

resource "aws_batch_job_queue" {
  to_blocks "compute_environments" {
    to      = "compute_environment_order"
    content = { compute_environment = value, order = key }
  }
}

resource "aws_cloudfront_key_value_store" {
  redirect "id" {
    to  = "name"
    why = "From aws 6 on, the `id` of a key value store is the one that AWS gives it, and no longer its name."
  }
}

resource "aws_cloudwatch_event_rule" {
  rename "is_enabled" {
    to  = "state"
    map = { true = "ENABLED", false = "DISABLED" }
  }
}

resource "aws_cognito_user_in_group" {
  todo "id" {
    when = "read"
    why  = "From aws 6 on, this `id` is the pool, the group and the user, with commas between them."
  }
}

resource "aws_cur_report_definition" {
  default "s3_prefix" { value = "" }
}

resource "aws_db_instance" {
  todo "character_set_name" {
    if_set = ["replicate_source_db"]
    why    = "aws 6 refuses `character_set_name` together with `replicate_source_db`. Make sure that one of them is null."
  }
  todo "character_set_name" {
    if_set = ["restore_to_point_in_time"]
    why    = "aws 6 refuses `character_set_name` together with `restore_to_point_in_time`. Make sure that one of them is null."
  }
  todo "character_set_name" {
    if_set = ["s3_import"]
    why    = "aws 6 refuses `character_set_name` together with `s3_import`. Make sure that one of them is null."
  }
  todo "character_set_name" {
    if_set = ["snapshot_identifier"]
    why    = "aws 6 refuses `character_set_name` together with `snapshot_identifier`. Make sure that one of them is null."
  }
}

resource "aws_dms_endpoint" {
  todo "s3_settings" { why = "An endpoint for S3 is now an `aws_dms_s3_endpoint`. Write one, import it by its `endpoint_id`, and put this resource in a `removed` block." }
}

resource "aws_dx_gateway_association" {
  rename "vpn_gateway_id" { to = "associated_gateway_id" }
}

resource "aws_eip" {
  rename "vpc" {
    to  = "domain"
    map = { true = "vpc", false = null }
  }
}

resource "aws_eks_addon" {
  todo "resolve_conflicts" {
    unless_set = ["resolve_conflicts_on_create"]
    why        = "This setting now holds only for updates. For a new add-on, also set `resolve_conflicts_on_create`, which takes \"NONE\" or \"OVERWRITE\"."
  }
  rename "resolve_conflicts" { to = "resolve_conflicts_on_update" }
}

resource "aws_elasticache_replication_group" {
  todo "auth_token_update_strategy" {
    when   = "missing"
    if_set = ["auth_token"]
    why    = "aws 6 has no default for `auth_token_update_strategy`. Where `auth_token` is not null, set it to \"ROTATE\", the old default."
  }
}

resource "aws_flow_log" {
  todo "log_group_name" { why = "Set `log_destination` to the ARN of this log group instead." }
}

resource "aws_guardduty_organization_configuration" {
  rename "auto_enable" {
    to  = "auto_enable_organization_members"
    map = { true = "NEW", false = "NONE" }
  }
}

resource "aws_instance" "aws_spot_instance_request" {
  move "cpu_core_count" { to = "cpu_options.core_count" }
  move "cpu_threads_per_core" { to = "cpu_options.threads_per_core" }
}

resource "aws_instance" {
  todo "user_data" {
    when = "read"
    why  = "From aws 6 on, `user_data` holds the text itself, and no longer a hash of it."
  }
}

resource "aws_spot_instance_request" {
  retire "block_duration_minutes" { why = "AWS no longer offers Spot Instances with a fixed duration." }
}

resource "aws_networkmanager_core_network" {
  rename "base_policy_region" {
    to   = "base_policy_regions"
    wrap = true
  }
}

resource "aws_opensearch_domain" {
  todo "kibana_endpoint" { why = "Read `dashboard_endpoint` instead. Its path is `/_dashboards`, where this one had `/_plugin/kibana/`." }
}

resource "aws_redshift_cluster" {
  default "encrypted" { value = false }
  default "publicly_accessible" { value = true }

  switch "logging.enable" {}
  split "logging" {
    to        = "aws_redshift_logging"
    arguments = { cluster_identifier = self.id }
    import    = self.id

    move "logging.bucket_name" { to = "bucket_name" }
    move "logging.log_destination_type" { to = "log_destination_type" }
    move "logging.log_exports" { to = "log_exports" }
    move "logging.s3_key_prefix" { to = "s3_key_prefix" }
  }

  split "snapshot_copy" {
    to        = "aws_redshift_snapshot_copy"
    arguments = { cluster_identifier = self.id }
    import    = self.id

    move "snapshot_copy.destination_region" { to = "destination_region" }
    move "snapshot_copy.grant_name" { to = "snapshot_copy_grant_name" }
    move "snapshot_copy.retention_period" { to = "retention_period" }
  }
}

resource "aws_sagemaker_image_version" {
  redirect "id" {
    to  = "image_name"
    why = "From aws 6 on, this `id` also holds the version."
  }
}

resource "aws_ssm_association" {
  to_blocks "instance_id" {
    to      = "targets"
    over    = "optional_string"
    content = { key = "InstanceIds", values = [value] }
  }
}

resource "aws_wafv2_web_acl" {
  default "rule.statement.managed_rule_group_statement.managed_rule_group_configs.aws_managed_rules_bot_control_rule_set.enable_machine_learning" {
    value = true
  }
}

resource "aws_auditmanager_assessment" {
  todo "roles.role_arn" "roles.role_type" {
    when = "missing"
    why  = "A `roles` block needs both `role_arn` and `role_type`."
  }
}

resource "aws_macie2_classification_export_configuration" {
  todo "s3_destination" {
    when = "missing"
    why  = "aws 6 needs the block `s3_destination`. Without a destination, delete the resource."
  }
}

# Strings that stand for a flag no longer take 0 and 1.

resource "aws_accessanalyzer_archive_rule" {
  todo "filter.exists" {
    values = ["0", "1"]
    why    = "aws 6 takes only `true`, `false` or \"\" here."
  }
}

resource "aws_lb_target_group" "aws_alb_target_group" {
  todo "preserve_client_ip" {
    values = ["0", "1"]
    why    = "aws 6 takes only `true`, `false` or \"\" here."
  }
}

resource "aws_cloudtrail_event_data_store" {
  todo "suspend" {
    values = ["0", "1"]
    why    = "aws 6 takes only `true`, `false` or \"\" here."
  }
}

resource "aws_elasticache_cluster" {
  todo "auto_minor_version_upgrade" {
    values = ["0", "1"]
    why    = "aws 6 takes only `true`, `false` or \"\" here."
  }
}

resource "aws_elasticache_replication_group" {
  todo "at_rest_encryption_enabled" "auto_minor_version_upgrade" {
    values = ["0", "1"]
    why    = "aws 6 takes only `true`, `false` or \"\" here."
  }
}

resource "aws_imagebuilder_image_recipe" {
  todo "block_device_mapping.ebs.delete_on_termination" "block_device_mapping.ebs.encrypted" {
    values = ["0", "1"]
    why    = "aws 6 takes only `true`, `false` or \"\" here."
  }
}

resource "aws_launch_template" {
  todo "ebs_optimized" "block_device_mappings.ebs.delete_on_termination" "block_device_mappings.ebs.encrypted" "network_interfaces.associate_carrier_ip_address" "network_interfaces.associate_public_ip_address" "network_interfaces.delete_on_termination" "network_interfaces.primary_ipv6" {
    values = ["0", "1"]
    why    = "aws 6 takes only `true`, `false` or \"\" here."
  }
}

resource "aws_mq_broker" {
  todo "logs.audit" {
    values = ["0", "1"]
    why    = "aws 6 takes only `true`, `false` or \"\" here."
  }
}

# Other data sources

data "aws_ami" {
  todo "most_recent" {
    values     = ["true"]
    unless_set = ["owners"]
    why        = "With `most_recent`, aws 6 needs `owners`, or a filter on `owner-id` or `image-id`."
  }
}

data "aws_batch_compute_environment" {
  rename "compute_environment_name" { to = "name" }
}

data "aws_identitystore_group" "aws_identitystore_user" {
  move "filter" { to = "alternate_identifier.unique_attribute" }
}

data "aws_opensearch_domain" {
  todo "kibana_endpoint" { why = "Read `dashboard_endpoint` instead. Its path is `/_dashboards`, where this one had `/_plugin/kibana/`." }
}

data "aws_quicksight_data_set" "aws_service_discovery_service" {
  retire "tags_all" { why = "A data source has only `tags`." }
}
