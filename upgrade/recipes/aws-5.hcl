# From aws 4 to aws 5.
providers = ["hashicorp/aws"]
major     = 5

provider {
  rename "assume_role.duration_seconds" "assume_role_with_web_identity.duration_seconds" {
    to    = "duration"
    value = "${value}s"
  }
  rename "s3_force_path_style" { to = "s3_use_path_style" }
  rename "shared_credentials_file" {
    to   = "shared_credentials_files"
    wrap = true
  }
  retire "skip_get_ec2_platforms" { why = "AWS has retired EC2-Classic, so the provider no longer asks for the platforms." }
}

# EC2-Classic and Macie Classic

resource "aws_vpc" "aws_default_vpc" {
  retire "enable_classiclink" "enable_classiclink_dns_support" { why = "AWS has retired EC2-Classic, and ClassicLink with it." }
}

resource "aws_vpc_peering_connection" "aws_vpc_peering_connection_accepter" "aws_vpc_peering_connection_options" {
  retire "accepter.allow_classic_link_to_remote_vpc" "accepter.allow_vpc_to_remote_classic_link" {
    why = "AWS has retired EC2-Classic, and ClassicLink with it."
  }
  retire "requester.allow_classic_link_to_remote_vpc" "requester.allow_vpc_to_remote_classic_link" {
    why = "AWS has retired EC2-Classic, and ClassicLink with it."
  }
}

resource "aws_launch_configuration" {
  retire "vpc_classic_link_id" "vpc_classic_link_security_groups" { why = "AWS has retired EC2-Classic, and ClassicLink with it." }
}

resource "aws_elasticache_cluster" {
  retire "security_group_names" { why = "AWS has retired EC2-Classic. In a VPC, use `security_group_ids`." }
}

resource "aws_redshift_cluster" {
  retire "cluster_security_groups" { why = "AWS has retired EC2-Classic. In a VPC, use `vpc_security_group_ids`." }
}

data "aws_launch_configuration" {
  retire "vpc_classic_link_id" "vpc_classic_link_security_groups" { why = "AWS has retired EC2-Classic, and ClassicLink with it." }
}

data "aws_elasticache_cluster" {
  retire "security_group_names" { why = "AWS has retired EC2-Classic. In a VPC, use `security_group_ids`." }
}

data "aws_redshift_cluster" {
  retire "cluster_security_groups" { why = "AWS has retired EC2-Classic. In a VPC, use `vpc_security_group_ids`." }
}

data "aws_db_instance" {
  retire "db_security_groups" { why = "AWS has retired EC2-Classic. In a VPC, read `vpc_security_groups`." }
}

resource "aws_db_security_group" "aws_elasticache_security_group" "aws_redshift_security_group" {
  todo { why = "AWS has retired EC2-Classic, and this type with it. Delete the block, and run `terraform state rm` on it before the upgrade. In a VPC, use `aws_security_group`." }
}

resource "aws_macie_member_account_association" "aws_macie_s3_bucket_association" {
  todo { why = "AWS has retired Macie Classic. Delete the block, and run `terraform state rm` on it before the upgrade. Today's Macie has the `aws_macie2_` types." }
}

# Other resources

resource "aws_acmpca_certificate_authority" {
  retire "status" { why = "The provider no longer reports the status. `enabled` says whether the authority is in use." }
}

resource "aws_lb_listener" "aws_alb_listener" {
  rename "timeouts.read" { to = "create" }
}

resource "aws_autoscaling_attachment" {
  rename "alb_target_group_arn" { to = "lb_target_group_arn" }
}

resource "aws_autoscaling_group" {
  to_blocks "tags" {
    to      = "tag"
    content = { key = value.key, value = value.value, propagate_at_launch = value.propagate_at_launch }
  }
}

resource "aws_budgets_budget" {
  to_blocks "cost_filters" {
    to      = "cost_filter"
    over    = "map"
    content = { name = key, values = [value] }
  }
}

resource "aws_ce_anomaly_subscription" {
  todo "threshold" {
    why = "Write a `threshold_expression` instead, whose `dimension` has the key ANOMALY_TOTAL_IMPACT_ABSOLUTE, the match option GREATER_THAN_OR_EQUAL, and this amount."
  }
}

resource "aws_connect_hours_of_operation" {
  rename "hours_of_operation_arn" { to = "arn" }
}

resource "aws_connect_queue" {
  rename "quick_connect_ids_associated" { to = "quick_connect_ids" }
}

resource "aws_connect_routing_profile" {
  rename "queue_configs_associated" { to = "queue_configs" }
}

resource "aws_db_instance" {
  rename "name" { to = "db_name" }
  retire "security_group_names" { why = "AWS has retired EC2-Classic. In a VPC, use `vpc_security_group_ids`." }
  redirect "id" {
    to  = "identifier"
    why = "From aws 5 on, the `id` of a database instance is its resource ID, and no longer its name."
  }
}

resource "aws_dms_endpoint" {
  retire "s3_settings.ignore_headers_row" { why = "It had no effect. The argument that skips a header is `ignore_header_rows`." }
}

resource "aws_dms_replication_subnet_group" "aws_sesv2_dedicated_ip_pool" {
  retire "timeouts" { why = "This resource no longer has timeouts." }
}

resource "aws_ec2_client_vpn_endpoint" {
  retire "status" { why = "The provider no longer reports the status." }
}

resource "aws_ec2_client_vpn_network_association" {
  retire "status" { why = "The provider no longer reports the status." }
  todo "security_groups" { why = "Set these groups as `security_group_ids` of the `aws_ec2_client_vpn_endpoint` instead." }
}

resource "aws_ecs_cluster" {
  split "capacity_providers" "default_capacity_provider_strategy" {
    to        = "aws_ecs_cluster_capacity_providers"
    arguments = { cluster_name = self.name }
    import    = self.name
  }
}

resource "aws_elasticache_replication_group" {
  rename "availability_zones" { to = "preferred_cache_cluster_azs" }
  rename "number_cache_clusters" { to = "num_cache_clusters" }
  rename "replication_group_description" { to = "description" }
  move "cluster_mode.num_node_groups" { to = "num_node_groups" }
  move "cluster_mode.replicas_per_node_group" { to = "replicas_per_node_group" }
}

resource "aws_iam_role" {
  retire "role_last_used" { why = "Read it from the data source `aws_iam_role` instead." }
}

resource "aws_kinesis_firehose_delivery_stream" {
  rename "s3_configuration.buffer_interval" "extended_s3_configuration.buffer_interval" {
    to = "buffering_interval"
  }
  rename "s3_configuration.buffer_size" "extended_s3_configuration.buffer_size" {
    to = "buffering_size"
  }
  rename "extended_s3_configuration.s3_backup_configuration.buffer_interval" "redshift_configuration.s3_backup_configuration.buffer_interval" {
    to = "buffering_interval"
  }
  rename "extended_s3_configuration.s3_backup_configuration.buffer_size" "redshift_configuration.s3_backup_configuration.buffer_size" {
    to = "buffering_size"
  }
  move "s3_configuration" {
    to     = "elasticsearch_configuration.s3_configuration"
    if_set = ["elasticsearch_configuration"]
  }
  move "s3_configuration" {
    to     = "http_endpoint_configuration.s3_configuration"
    if_set = ["http_endpoint_configuration"]
  }
  move "s3_configuration" {
    to     = "opensearch_configuration.s3_configuration"
    if_set = ["opensearch_configuration"]
  }
  move "s3_configuration" {
    to     = "redshift_configuration.s3_configuration"
    if_set = ["redshift_configuration"]
  }
  move "s3_configuration" {
    to     = "splunk_configuration.s3_configuration"
    if_set = ["splunk_configuration"]
  }
  todo "s3_configuration" {
    why = <<-EOT
      This block now belongs inside the block of the destination. For the destination "s3", write
      "extended_s3" and `extended_s3_configuration`, and check that the plan does not replace the
      stream.
    EOT
  }
}

resource "aws_lightsail_instance" {
  redirect "ipv6_address" {
    to   = "ipv6_addresses"
    read = try(value[0], "")
  }
}

resource "aws_medialive_channel" {
  rename "input_attachments.input_settings.audio_selector.selector_settings.audio_track_selection.track" { to = "tracks" }
  rename "input_attachments.input_settings.caption_selector.selector_settings.dvb_tdt_settings" { to = "dvb_sub_source_settings" }
  retire "input_attachments.input_settings.caption_selector.selector_settings.embedded_source_settings.source_608_track_number" {
    why = "MediaLive does not use a track number here."
  }
}

resource "aws_medialive_multiplex_program" {
  rename "multiplex_program_settings.video_settings.statemux_settings" { to = "statmux_settings" }
}

resource "aws_msk_cluster" {
  move "broker_node_group_info.ebs_volume_size" { to = "broker_node_group_info.storage_info.ebs_storage_info.volume_size" }
}

resource "aws_networkmanager_core_network" {
  split "policy_document" {
    to        = "aws_networkmanager_core_network_policy_attachment"
    arguments = { core_network_id = self.id }
    import    = self.id
  }
}

resource "aws_opensearch_domain" {
  default "engine_version" { value = "OpenSearch_1.1" }
}

resource "aws_rds_cluster" "aws_rds_cluster_instance" {
  todo "engine" {
    when = "missing"
    why  = <<-EOT
      aws 5 needs `engine`, and its later releases refuse the old default, "aurora". Copy the engine
      from the existing cluster, most likely "aurora-mysql", because any other one replaces it.
    EOT
  }
}

resource "aws_route" {
  todo "instance_id" { why = "A route can no longer name an instance. Set `network_interface_id` to the instance's `primary_network_interface_id`." }
}

resource "aws_route_table" {
  todo "route.instance_id" { why = "A route can no longer name an instance. Set `network_interface_id` to the instance's `primary_network_interface_id`." }
}

resource "aws_secretsmanager_secret" {
  retire "rotation_enabled" { why = "Read it from `aws_secretsmanager_secret_rotation` instead." }
  split "rotation_lambda_arn" "rotation_rules" {
    to        = "aws_secretsmanager_secret_rotation"
    arguments = { secret_id = self.id }
    import    = self.id
  }
}

resource "aws_wafv2_web_acl" {
  todo "rule.statement.managed_rule_group_statement.excluded_rule" "rule.statement.rule_group_reference_statement.excluded_rule" {
    why = "Write a `rule_action_override` with the same `name` instead, whose `action_to_use` is `count {}`."
  }
}

resource "aws_wafv2_web_acl_logging_configuration" {
  retire "redacted_fields.all_query_arguments" "redacted_fields.body" "redacted_fields.single_query_argument" {
    why = "WAF cannot redact this field."
  }
}

# Arguments that are now required

resource "aws_api_gateway_stage" {
  todo "canary_settings.deployment_id" {
    when = "missing"
    why  = "aws 5 needs `deployment_id`, the deployment that the canary serves."
  }
}

resource "aws_appflow_flow" {
  todo "source_flow_config.source_connector_properties.s3.bucket_prefix" {
    when = "missing"
    why  = "aws 5 needs `bucket_prefix`. Copy it from the existing flow."
  }
}

resource "aws_cloud9_environment_ec2" {
  todo "image_id" {
    when = "missing"
    why  = "aws 5 needs `image_id`, and a new value replaces the environment. Set it, and add it to `ignore_changes`."
  }
}

resource "aws_codebuild_project" {
  todo "source.auth.resource" "secondary_sources.auth.resource" {
    when = "missing"
    why  = "An `auth` block now needs `resource`, the ARN of a connection or a secret. For OAuth, delete the block and use `aws_codebuild_source_credential`."
  }
}

resource "aws_dms_event_subscription" {
  todo "source_type" {
    when = "missing"
    why  = "aws 5 needs `source_type`, which is \"replication-instance\" or \"replication-task\"."
  }
}

resource "aws_fsx_ontap_file_system" {
  todo "storage_capacity" {
    when = "missing"
    why  = "aws 5 needs `storage_capacity`. Copy it from the existing file system."
  }
}

resource "aws_s3_bucket_lifecycle_configuration" {
  todo "rule.noncurrent_version_expiration.noncurrent_days" "rule.noncurrent_version_transition.noncurrent_days" {
    when = "missing"
    why  = "aws 5 needs `noncurrent_days`, the days that a version must have been noncurrent."
  }
}

resource "aws_vpc_security_group_egress_rule" "aws_vpc_security_group_ingress_rule" {
  todo "security_group_id" {
    when = "missing"
    why  = "aws 5 needs `security_group_id`, the group that holds the rule."
  }
}

resource "aws_vpclattice_listener_rule" {
  todo "match.http_match" {
    when = "missing"
    why  = "A `match` block now needs its `http_match` block."
  }
}

# Data sources

data "aws_connect_hours_of_operation" {
  rename "hours_of_operation_arn" { to = "arn" }
}

data "aws_dms_replication_instance" {
  retire "allow_major_version_upgrade" "apply_immediately" { why = "AWS does not store it, so it never had a value here." }
}

data "aws_elasticache_replication_group" {
  rename "number_cache_clusters" { to = "num_cache_clusters" }
  rename "replication_group_description" { to = "description" }
}

data "aws_iam_policy_document" {
  rename "source_json" {
    to    = "source_policy_documents"
    value = compact([value])
  }
  rename "override_json" {
    to    = "override_policy_documents"
    value = compact([value])
  }
}

data "aws_secretsmanager_secret" {
  retire "rotation_enabled" "rotation_lambda_arn" "rotation_rules" { why = "Read it from the data source `aws_secretsmanager_secret_rotation` instead." }
}

data "aws_subnet_ids" {
  to_blocks "vpc_id" {
    to      = "filter"
    over    = "value"
    content = { name = "vpc-id", values = [value] }
  }
  redirect "ids" { read = toset(value) }
  todo "id" { why = "The `id` of `aws_subnets` is the region, where that of `aws_subnet_ids` was the VPC. Read the VPC's own ID." }
  rename_type { to = "aws_subnets" }
}

data "aws_vpc_ipam_pools" {
  rename "ipam_pools.ipam_pool_id" { to = "id" }
}
