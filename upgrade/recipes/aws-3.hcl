# From aws 2 to aws 3.
providers = ["hashicorp/aws"]
major     = 3

provider {
  rename "endpoints.kinesis_analytics" { to = "kinesisanalytics" }
  rename "endpoints.r53" { to = "route53" }
}

resource "aws_acm_certificate" {
  todo "certificate_body" "certificate_chain" "private_key" {
    when = "read"
    why  = "From aws 3 on, this attribute holds the text itself, and no longer a hash of it."
  }
}

resource "aws_lb_listener_rule" "aws_alb_listener_rule" {
  todo "condition.field" "condition.values" {
    why = "A condition is now a block, such as `host_header { values = [...] }` or `path_pattern { values = [...] }`."
  }
  todo "condition.host_header.values" "condition.path_pattern.values" {
    when = "missing"
    why  = "aws 3 needs the `values` to match."
  }
}

resource "aws_api_gateway_api_key" {
  todo "stage_key" { why = "Give the key its stages through `aws_api_gateway_usage_plan` and `aws_api_gateway_usage_plan_key`." }
}

resource "aws_api_gateway_integration" "aws_api_gateway_method" {
  rename "request_parameters_in_json" {
    to    = "request_parameters"
    value = jsondecode(value)
    read  = jsonencode(value)
  }
}

resource "aws_api_gateway_integration_response" "aws_api_gateway_method_response" {
  rename "response_parameters_in_json" {
    to    = "response_parameters"
    value = jsondecode(value)
    read  = jsonencode(value)
  }
}

resource "aws_appautoscaling_policy" {
  move "adjustment_type" { to = "step_scaling_policy_configuration.adjustment_type" }
  move "cooldown" { to = "step_scaling_policy_configuration.cooldown" }
  move "metric_aggregation_type" { to = "step_scaling_policy_configuration.metric_aggregation_type" }
  move "min_adjustment_magnitude" { to = "step_scaling_policy_configuration.min_adjustment_magnitude" }
  move "step_adjustment" { to = "step_scaling_policy_configuration.step_adjustment" }
}

resource "aws_appautoscaling_scheduled_action" {
  todo "scalable_dimension" "schedule" "scalable_target_action" {
    when = "missing"
    why  = "aws 3 needs `scalable_dimension`, `schedule` and `scalable_target_action`. Copy them from the existing action."
  }
}

resource "aws_appmesh_virtual_node" {
  todo "spec.backends" { why = "Write a `backend { virtual_service { virtual_service_name = ... } }` block for each name." }
  todo "spec.backend.virtual_service" {
    when = "missing"
    why  = "A `backend` now needs its `virtual_service` block."
  }
  rename "spec.service_discovery.dns.service_name" { to = "hostname" }
}

resource "aws_appmesh_virtual_router" {
  todo "spec.service_names" { why = "Each name is now an `aws_appmesh_virtual_service` that points to this router." }
}

resource "aws_autoscaling_policy" {
  rename "min_adjustment_step" { to = "min_adjustment_magnitude" }
}

resource "aws_batch_compute_environment" {
  rename "ecc_cluster_arn" { to = "ecs_cluster_arn" }
}

resource "aws_cloudfront_distribution" {
  todo "active_trusted_signers" { why = "Read `trusted_signers` instead, which is a list of objects and not a flat map." }
  todo "cache_behavior" { why = "Rename these blocks to `ordered_cache_behavior`, and put them in the order that CloudFront shows." }
}

resource "aws_cloudhsm_v2_hsm" "aws_dx_hosted_private_virtual_interface" "aws_dx_hosted_transit_virtual_interface" {
  retire "timeouts.update" { why = "This resource has no update that could time out." }
}

resource "aws_codedeploy_app" {
  retire "unique_id" { why = "The provider computes the ID, and calls it `application_id`." }
}

resource "aws_cognito_user_pool" {
  move "admin_create_user_config.unused_account_validity_days" { to = "password_policy.temporary_password_validity_days" }
}

resource "aws_default_security_group" {
  retire "timeouts" { why = "The default security group is never deleted, so it has no timeouts." }
}

resource "aws_dx_gateway_association_proposal" {
  rename "vpn_gateway_id" { to = "associated_gateway_id" }
}

resource "aws_dx_lag" {
  retire "number_of_connections" { why = "Connections are now `aws_dx_connection` resources, joined by `aws_dx_connection_association`." }
}

resource "aws_ecs_service" {
  todo "placement_strategy" { why = "Rename these blocks to `ordered_placement_strategy`, and put them in the order that ECS shows." }
}

resource "aws_efs_file_system" {
  todo "reference_name" { why = "Set `creation_token` to the token of the existing file system instead. Any other value replaces it." }
}

resource "aws_elasticache_cluster" {
  rename "availability_zones" { to = "preferred_availability_zones" }
}

resource "aws_emr_cluster" {
  move "master_instance_type" { to = "master_instance_group.instance_type" }
  todo "core_instance_type" "core_instance_count" {
    why = "Write a `core_instance_group` block instead. Its `instance_count` does not include the master."
  }
  todo "instance_group" { why = "Use `master_instance_group`, `core_instance_group`, and an `aws_emr_instance_group` for each task group." }
}

resource "aws_glue_job" {
  rename "allocated_capacity" { to = "max_capacity" }
}

resource "aws_iam_access_key" {
  todo "ses_smtp_password" { why = "Read `ses_smtp_password_v4` instead. It is another password, and holds for one region." }
}

resource "aws_iam_instance_profile" {
  rename "roles" {
    to    = "role"
    value = one(value)
    read  = [value]
  }
}

resource "aws_instance" "aws_spot_instance_request" {
  rename "network_interface_id" { to = "primary_network_interface_id" }
}

resource "aws_kinesis_analytics_application" {
  todo "outputs.schema.record_format_type" {
    when = "missing"
    why  = "aws 3 needs `record_format_type`, which is \"JSON\" or \"CSV\"."
  }
}

resource "aws_network_acl" {
  rename "subnet_id" {
    to   = "subnet_ids"
    wrap = true
  }
}

resource "aws_redshift_cluster" {
  move "enable_logging" { to = "logging.enable" }
  move "bucket_name" { to = "logging.bucket_name" }
  move "s3_key_prefix" { to = "logging.s3_key_prefix" }
}

resource "aws_route53_zone" {
  to_blocks "vpc_id" {
    to         = "vpc"
    over       = "optional_string"
    content    = { vpc_id = value }
    unless_set = ["vpc_region"]
  }
  move "vpc_id" { to = "vpc.vpc_id" }
  move "vpc_region" { to = "vpc.vpc_region" }
  todo "name" {
    when = "read"
    why  = "From aws 3 on, the name of a zone has no dot at its end. Check that this does not rely on one."
  }
}

resource "aws_ssm_maintenance_window_task" {
  todo "logging_info" "task_parameters" { why = "These settings now go in `task_invocation_parameters`, in the block for the type of the task." }
}

resource "aws_wafregional_byte_match_set" {
  rename "byte_match_tuple" { to = "byte_match_tuples" }
}

data "aws_availability_zones" {
  rename "blacklisted_names" { to = "exclude_names" }
  rename "blacklisted_zone_ids" { to = "exclude_zone_ids" }
}

data "aws_iam_role" {
  rename "assume_role_policy_document" { to = "assume_role_policy" }
  rename "role_id" { to = "unique_id" }
  rename "role_name" { to = "name" }
}

data "aws_lambda_invocation" {
  redirect "result_map" {
    to   = "result"
    read = jsondecode(value)
  }
}

data "aws_region" {
  retire "current" { why = "Without arguments, this data source already reads the provider's region." }
}

data "aws_route53_zone" {
  todo "name" {
    when = "read"
    why  = "From aws 3 on, the name of a zone has no dot at its end. Check that this does not rely on one."
  }
}
