# From azurerm 3 to azurerm 4.
providers = ["hashicorp/azurerm"]
major     = 4

provider {
  rename "skip_provider_registration" {
    to  = "resource_provider_registrations"
    map = { true = "none", false = "legacy" }
  }
  todo "subscription_id" {
    when = "missing"
    why  = "azurerm 4 no longer takes the subscription from the Azure CLI. Set `subscription_id` here, or `ARM_SUBSCRIPTION_ID` where Terraform runs."
  }
}

# Types that are gone

resource "azurerm_dashboard" {
  todo { why = "azurerm 4 has `azurerm_portal_dashboard` instead. Write that, import it with this resource's ID, and run `terraform state rm` on this one before the upgrade." }
}

resource "azurerm_databricks_workspace_customer_managed_key" {
  todo { why = "azurerm 4 has `azurerm_databricks_workspace_root_dbfs_customer_managed_key` instead. Write that, import it with this resource's ID, and run `terraform state rm` on this one before the upgrade." }
}

resource "azurerm_data_factory_integration_runtime_managed" {
  todo { why = "azurerm 4 has `azurerm_data_factory_integration_runtime_azure_ssis` instead. Write that, import it with this resource's ID, and run `terraform state rm` on this one before the upgrade." }
}

resource "azurerm_graph_account" {
  todo { why = "azurerm 4 has `azurerm_graph_services_account` instead. Write that, import it with this resource's ID, and run `terraform state rm` on this one before the upgrade." }
}

resource "azurerm_template_deployment" {
  todo { why = "azurerm 4 has `azurerm_resource_group_template_deployment` instead. Write that, import it with this resource's ID, and run `terraform state rm` on this one before the upgrade." }
}

resource "azurerm_security_center_server_vulnerability_assessment" {
  todo { why = "azurerm 4 has `azurerm_security_center_server_vulnerability_assessment_virtual_machine` instead. Write that, import it with this resource's ID, and run `terraform state rm` on this one before the upgrade." }
}

resource "azurerm_sql_*" {
  todo { why = "azurerm 4 has the `azurerm_mssql_` types instead. Write the one that matches, import it, and run `terraform state rm` on this one before the upgrade." }
}

resource "azurerm_mariadb_*" "azurerm_mysql_active_directory_administrator" "azurerm_mysql_configuration" "azurerm_mysql_database" "azurerm_mysql_firewall_rule" "azurerm_mysql_server" "azurerm_mysql_server_key" "azurerm_mysql_virtual_network_rule" {
  todo { why = "Azure has retired this kind of server, and azurerm 4 drops its types. Move the data to an `azurerm_mysql_flexible_server` before the upgrade." }
}

resource "azurerm_monitor_action_rule_*" {
  todo { why = "azurerm 4 has the `azurerm_monitor_alert_processing_rule_` types instead. Move the rule there before the upgrade." }
}

resource "azurerm_servicebus_namespace_network_rule_set" {
  todo { why = "Move these rules to the `network_rule_set` block of the namespace, and run `terraform state rm` on this resource before the upgrade." }
}

resource "azurerm_cdn_frontdoor_route_disable_link_to_default_domain" {
  todo { why = "Set `link_to_default_domain = false` on the route instead, and run `terraform state rm` on this resource before the upgrade." }
}

resource "azurerm_app_service_environment" "azurerm_cosmosdb_notebook_workspace" "azurerm_databox_edge_order" "azurerm_disk_pool*" "azurerm_integration_service_environment" "azurerm_iot_time_series_insights_*" "azurerm_lab_service_*" "azurerm_logz_*" "azurerm_media_*" "azurerm_monitor_log_profile" "azurerm_video_analyzer*" {
  todo { why = "Azure is ending this service, and azurerm 4 drops its types. Destroy the resource, or run `terraform state rm` on it, before the upgrade." }
}

data "azurerm_sql_*" {
  todo { why = "azurerm 4 has the `azurerm_mssql_` data sources instead." }
}

data "azurerm_mariadb_server" "azurerm_mysql_server" {
  todo { why = "Azure has retired this kind of server. Read an `azurerm_mysql_flexible_server` instead." }
}

data "azurerm_hybrid_compute_machine" {
  todo { why = "azurerm 4 has the data source `azurerm_arc_machine` instead." }
}

# Resources

resource "azurerm_analysis_services_server" {
  rename "enable_power_bi_service" { to = "power_bi_service_enabled" }
}

resource "azurerm_api_management" {
  split "policy" {
    to        = "azurerm_api_management_policy"
    arguments = { api_management_id = self.id }
    import    = self.id

    move "policy.xml_content" { to = "xml_content" }
    move "policy.xml_link" { to = "xml_link" }
  }
}

resource "azurerm_api_management_api" {
  rename "soap_pass_through" {
    to  = "api_type"
    map = { true = "soap", false = "http" }
  }
}

resource "azurerm_api_management_api_tag" {
  todo { why = "azurerm 4 replaces this resource once, to put the revision in its ID." }
}

resource "azurerm_api_management_diagnostic" {
  default "operation_name_format" { value = "Name" }
}

resource "azurerm_attestation_provider" {
  todo "policy" { why = "Set the policy of each environment in its own argument instead, such as `tpm_policy_base64` or `sgx_enclave_policy_base64`." }
}

resource "azurerm_automation_software_update_configuration" {
  rename "error_meesage" { to = "error_message" }
  retire "operating_system" { why = "The `linux` or `windows` block now says which system it is." }
  rename "linux.classification_included" {
    to   = "classifications_included"
    wrap = true
  }
  rename "windows.classification_included" {
    to   = "classifications_included"
    wrap = true
  }
}

resource "azurerm_bot_channel_web_chat" {
  to_blocks "site_names" {
    to      = "site"
    content = { name = value }
  }
}

resource "azurerm_bot_channels_registration" {
  rename "isolated_network_enabled" {
    to     = "public_network_access_enabled"
    invert = true
  }
}

resource "azurerm_bot_connection" {
  retire "tags" { why = "Azure does not store tags on a bot connection." }
}

resource "azurerm_cdn_endpoint_custom_domain" {
  todo "user_managed_https.key_vault_certificate_id" { why = "Set `key_vault_secret_id` to the `secret_id` of this certificate instead." }
  todo "user_managed_https.key_vault_secret_id" {
    when       = "missing"
    unless_set = ["key_vault_certificate_id"]
    why        = "azurerm 4 needs `key_vault_secret_id`, the secret that holds the certificate."
  }
}

resource "azurerm_cdn_frontdoor_origin" {
  rename "health_probes_enabled" { to = "enabled" }
}

resource "azurerm_cognitive_deployment" {
  rename "scale.type" { to = "name" }
  rename "scale" { to = "sku" }
}

resource "azurerm_consumption_budget_management_group" "azurerm_consumption_budget_resource_group" "azurerm_consumption_budget_subscription" {
  retire "filter.not" { why = "Azure no longer supports a negated filter, so the budget may now count more costs." }
}

resource "azurerm_container_app" {
  retire "ingress.custom_domain" { why = "A custom domain is now an `azurerm_container_app_custom_domain`. Write one, and import it." }
}

resource "azurerm_container_app_job" {
  rename "registries" { to = "registry" }
  rename "secrets" { to = "secret" }
}

resource "azurerm_container_group" {
  retire "container.gpu" "container.gpu_limit" { why = "Container Instances no longer has GPUs." }
}

resource "azurerm_container_registry" {
  todo "encryption.enabled" { why = "An `encryption` block now always turns encryption on. Remove this flag if it is true, and the whole block otherwise." }
  retire "network_rule_set.virtual_network" { why = "A registry no longer takes rules for virtual networks. Use a private endpoint." }
  todo "retention_policy" { why = "Set `retention_policy_in_days` instead if the policy is enabled, and nothing otherwise." }
  move "trust_policy.enabled" { to = "trust_policy_enabled" }
}

resource "azurerm_cosmosdb_account" {
  rename "enable_automatic_failover" { to = "automatic_failover_enabled" }
  rename "enable_free_tier" { to = "free_tier_enabled" }
  rename "enable_multiple_write_locations" { to = "multiple_write_locations_enabled" }
  todo "connection_strings" { why = "Each connection string now has its own attribute, such as `primary_sql_connection_string` or `primary_mongodb_connection_string`." }
  change "ip_range_filter" {
    value = compact(split(",", value))
    read  = join(",", value)
    why   = "`ip_range_filter` is now a set of ranges, and no longer one string."
  }
  todo "minimal_tls_version" {
    when = "missing"
    why  = "Where `minimal_tls_version` is not set, azurerm 4 uses \"Tls12\" instead of keeping what exists. If the resource has another value, write it here."
  }
}

resource "azurerm_cosmosdb_sql_container" {
  rename "partition_key_path" {
    to   = "partition_key_paths"
    wrap = true
  }
}

resource "azurerm_dashboard_grafana" {
  todo "grafana_major_version" {
    when = "missing"
    why  = "azurerm 4 needs `grafana_major_version`. Copy it from the existing instance."
  }
}

resource "azurerm_data_protection_backup_policy_blob_storage" {
  rename "retention_duration" { to = "operational_default_retention_duration" }
}

resource "azurerm_databricks_workspace" {
  todo "custom_parameters.no_public_ip" {
    when = "missing"
    why  = "Where `no_public_ip` is not set, azurerm 4 uses `true` instead of keeping what exists. If the resource has another value, write it here."
  }
}

resource "azurerm_dev_test_lab" {
  retire "storage_type" { why = "Azure ignores it." }
}

resource "azurerm_eventhub_namespace" "azurerm_servicebus_namespace" {
  retire "zone_redundant" { why = "Azure now decides this by the region." }
  todo "minimum_tls_version" {
    when = "missing"
    why  = "Where `minimum_tls_version` is not set, azurerm 4 uses \"1.2\" instead of keeping what exists. If the resource has another value, write it here."
  }
}

resource "azurerm_hdinsight_interactive_query_cluster" {
  retire "roles.worker_node.autoscale.capacity" { why = "An Interactive Query cluster can only be scaled by a `recurrence`." }
}

resource "azurerm_image" {
  todo "os_disk.storage_type" "data_disk.storage_type" {
    when = "missing"
    why  = "azurerm 4 needs `storage_type`. Copy it from the existing image, because any other value replaces it."
  }
}

resource "azurerm_key_vault_managed_hardware_security_module_role_assignment" "azurerm_key_vault_managed_hardware_security_module_role_definition" {
  todo "vault_base_url" { why = "Set `managed_hsm_id` to the ID of this HSM instead." }
  todo "managed_hsm_id" {
    when = "missing"
    why  = "azurerm 4 needs `managed_hsm_id`, the ID of the HSM."
  }
}

resource "azurerm_kubernetes_cluster" {
  move "api_server_authorized_ip_ranges" { to = "api_server_access_profile.authorized_ip_ranges" }
  rename "automatic_channel_upgrade" { to = "automatic_upgrade_channel" }
  rename "node_os_channel_upgrade" { to = "node_os_upgrade_channel" }
  rename "default_node_pool.enable_auto_scaling" { to = "auto_scaling_enabled" }
  rename "default_node_pool.enable_host_encryption" { to = "host_encryption_enabled" }
  rename "default_node_pool.enable_node_public_ip" { to = "node_public_ip_enabled" }
  rename "network_profile.ebpf_data_plane" { to = "network_data_plane" }
  rename "api_server_access_profile.vnet_integration_enabled" { to = "virtual_network_integration_enabled" }
  rename "web_app_routing.dns_zone_id" {
    to    = "dns_zone_ids"
    value = compact([value])
  }
  default "web_app_routing.dns_zone_ids" { value = [] }
  default "image_cleaner_interval_hours" {
    value  = 48
    if_set = ["image_cleaner_enabled"]
  }
  todo "node_os_upgrade_channel" {
    when       = "missing"
    unless_set = ["node_os_channel_upgrade"]
    why        = "Where `node_os_upgrade_channel` is not set, azurerm 4 uses \"NodeImage\" instead of keeping what exists. If the resource has another value, write it here."
  }
  retire "enable_pod_security_policy" { why = "Kubernetes has removed pod security policies." }
  retire "public_network_access_enabled" { why = "It had no effect. `private_cluster_enabled` and `api_server_access_profile` limit access." }
  retire "azure_active_directory_role_based_access_control.managed" { why = "The integration with Entra ID is now always managed by AKS." }
  retire "azure_active_directory_role_based_access_control.client_app_id" "azure_active_directory_role_based_access_control.server_app_id" "azure_active_directory_role_based_access_control.server_app_secret" { why = "AKS has ended the legacy integration with Entra ID. Move the cluster to the managed one before the upgrade." }
  retire "default_node_pool.custom_ca_trust_enabled" "default_node_pool.message_of_the_day" "storage_profile.disk_driver_version" { why = "It is a preview feature of AKS, and azurerm 4 uses only the stable API." }
  retire "default_node_pool.node_taints" { why = "The default pool takes no taints. `only_critical_addons_enabled` keeps other pods off it." }
  retire "network_profile.docker_bridge_cidr" { why = "AKS no longer uses a Docker bridge." }
  retire "network_profile.outbound_ip_address_ids" "network_profile.outbound_ip_prefix_ids" { why = "Only the argument of this name in `load_balancer_profile` has an effect." }
  retire "workload_autoscaler_profile.vertical_pod_autoscaler_controlled_values" "workload_autoscaler_profile.vertical_pod_autoscaler_update_mode" { why = "AKS no longer reports it." }
  todo "service_mesh_profile.revisions" {
    when = "missing"
    why  = "azurerm 4 needs `revisions`. Copy the Istio revision from the existing cluster."
  }
  todo "windows_profile.admin_password" {
    when = "missing"
    why  = "azurerm 4 needs `admin_password`. Setting it changes the password of the Windows nodes."
  }
}

resource "azurerm_kubernetes_cluster_node_pool" {
  rename "enable_auto_scaling" { to = "auto_scaling_enabled" }
  rename "enable_host_encryption" { to = "host_encryption_enabled" }
  rename "enable_node_public_ip" { to = "node_public_ip_enabled" }
  retire "custom_ca_trust_enabled" "message_of_the_day" { why = "It is a preview feature of AKS, and azurerm 4 uses only the stable API." }
}

resource "azurerm_kusto_cluster" {
  retire "engine" { why = "Every cluster now runs the V3 engine." }
  todo "language_extensions" { why = "Each extension is now a block with its `name` and its `image`. Copy the image from the existing cluster." }
}

resource "azurerm_lb" "azurerm_public_ip" {
  default "sku" {
    value = "Basic"
    why   = "From azurerm 4 on, the default is \"Standard\", and a change of `sku` replaces the resource."
  }
}

resource "azurerm_linux_virtual_machine_scale_set" "azurerm_windows_virtual_machine_scale_set" {
  move "scale_in_policy" { to = "scale_in.rule" }
  rename "gallery_applications.package_reference_id" { to = "version_id" }
  rename "gallery_applications.configuration_reference_blob_uri" { to = "configuration_blob_uri" }
  rename "gallery_applications" { to = "gallery_application" }
  rename "terminate_notification" { to = "termination_notification" }
}

resource "azurerm_linux_web_app" "azurerm_linux_web_app_slot" {
  retire "site_config.auto_heal_enabled" { why = "Auto heal is now on exactly where there is an `auto_heal_setting` block. Remove that block if this flag was false." }
  todo "site_config.auto_heal_setting.trigger.slow_request.path" { why = "A trigger for one path is now a `slow_request_with_path` block." }
  todo "site_config.application_stack.docker_image" "site_config.application_stack.docker_image_tag" { why = "The image and its tag are now `docker_image_name`, and the registry is `docker_registry_url`." }
}

resource "azurerm_windows_web_app" "azurerm_windows_web_app_slot" {
  retire "site_config.auto_heal_enabled" { why = "Auto heal is now on exactly where there is an `auto_heal_setting` block. Remove that block if this flag was false." }
  todo "site_config.auto_heal_setting.trigger.slow_request.path" { why = "A trigger for one path is now a `slow_request_with_path` block." }
  todo "site_config.application_stack.docker_container_name" "site_config.application_stack.docker_container_registry" "site_config.application_stack.docker_container_tag" { why = "The image and its tag are now `docker_image_name`, and the registry is `docker_registry_url`." }
  todo "site_config.application_stack.python_version" { why = "Set `python = true` instead. The version can no longer be chosen." }
}

resource "azurerm_linux_web_app" "azurerm_windows_web_app" "azurerm_linux_function_app" "azurerm_windows_function_app" {
  todo "site_config.health_check_eviction_time_in_min" {
    when   = "missing"
    if_set = ["health_check_path"]
    why    = "azurerm 4 needs `health_check_eviction_time_in_min` together with `health_check_path`. Azure uses 10 where it is not set."
  }
}

resource "azurerm_logic_app_standard" {
  default "version" { value = "~3" }
}

resource "azurerm_machine_learning_compute_cluster" {
  todo "ssh_public_access_enabled" {
    when = "missing"
    why  = "Where `ssh_public_access_enabled` is not set, azurerm 4 uses `false` instead of keeping what exists. If the resource has another value, write it here."
  }
}

resource "azurerm_machine_learning_compute_instance" {
  retire "location" { why = "A compute instance is always in the location of its workspace." }
}

resource "azurerm_machine_learning_workspace" {
  rename "public_access_behind_virtual_network_enabled" { to = "public_network_access_enabled" }
  todo "public_network_access_enabled" {
    when = "missing"
    why  = "Where `public_network_access_enabled` is not set, azurerm 4 uses `true` instead of keeping what exists. If the resource has another value, write it here."
  }
}

resource "azurerm_managed_application" {
  rename "parameters" {
    to    = "parameter_values"
    value = jsonencode({ for name, given in value : name => { value = given } })
  }
}

resource "azurerm_managed_disk" "azurerm_snapshot" {
  switch "encryption_settings.enabled" {}
  todo "encryption_settings.disk_encryption_key" {
    when = "missing"
    why  = "An `encryption_settings` block now needs its `disk_encryption_key`."
  }
}

resource "azurerm_management_group_policy_remediation" "azurerm_resource_group_policy_remediation" "azurerm_resource_policy_remediation" "azurerm_subscription_policy_remediation" {
  todo "policy_definition_id" { why = "Set `policy_definition_reference_id` instead, to the name that the policy has within its set." }
}

resource "azurerm_management_group_policy_remediation" {
  retire "resource_discovery_mode" { why = "A management group cannot evaluate its resources again before a remediation." }
}

resource "azurerm_maps_account" "azurerm_monitor_activity_log_alert" {
  default "location" { value = "global" }
}

resource "azurerm_monitor_aad_diagnostic_setting" "azurerm_monitor_diagnostic_setting" {
  switch "log.enabled" {}
  rename "log" { to = "enabled_log" }
}

resource "azurerm_monitor_action_group" {
  todo "event_hub_receiver.event_hub_id" { why = "The event hub is now given by `event_hub_namespace`, `event_hub_name` and `subscription_id`." }
  todo "event_hub_receiver.event_hub_name" "event_hub_receiver.event_hub_namespace" {
    when = "missing"
    why  = "azurerm 4 needs `event_hub_name` and `event_hub_namespace`."
  }
}

resource "azurerm_monitor_data_collection_rule" {
  default "data_sources.syslog.streams" { value = ["Microsoft-Syslog"] }
}

resource "azurerm_monitor_scheduled_query_rules_alert_v2" {
  todo "evaluation_frequency" {
    when = "missing"
    why  = "azurerm 4 needs `evaluation_frequency`. Copy it from the existing rule."
  }
}

resource "azurerm_network_interface" {
  rename "enable_accelerated_networking" { to = "accelerated_networking_enabled" }
  rename "enable_ip_forwarding" { to = "ip_forwarding_enabled" }
}

resource "azurerm_nginx_deployment" {
  todo "configuration" { why = "Move this block to an `azurerm_nginx_configuration`, and import that." }
  todo "capacity" {
    when       = "missing"
    unless_set = ["auto_scale_profile"]
    why        = "`capacity` no longer defaults to 20. Set it if the SKU can be scaled."
  }
}

resource "azurerm_recovery_services_vault_resource_guard_association" {
  retire "name" { why = "The association always has the name \"VaultProxy\"." }
}

resource "azurerm_redis_cache" {
  rename "enable_non_ssl_port" { to = "non_ssl_port_enabled" }
  rename "redis_configuration.enable_authentication" { to = "authentication_enabled" }
  todo "family" {
    values = ["c", "p"]
    why    = "azurerm 4 takes `family` only in upper case."
  }
}

resource "azurerm_redis_enterprise_database" {
  retire "resource_group_name" { why = "`cluster_id` already says which resource group it is in." }
}

resource "azurerm_route_table" {
  rename "disable_bgp_route_propagation" {
    to     = "bgp_route_propagation_enabled"
    invert = true
  }
}

resource "azurerm_security_center_contact" {
  default "name" { value = "default1" }
}

resource "azurerm_sentinel_alert_rule_nrt" {
  todo "event_grouping" {
    when = "missing"
    why  = "azurerm 4 needs the block `event_grouping`. Copy its `aggregation_method` from the existing rule."
  }
}

resource "azurerm_sentinel_alert_rule_scheduled" {
  rename "incident_configuration.create_incident" { to = "create_incident_enabled" }
  rename "incident_configuration.grouping.group_by_alert_details" { to = "by_alert_details" }
  rename "incident_configuration.grouping.group_by_custom_details" { to = "by_custom_details" }
  rename "incident_configuration.grouping.group_by_entities" { to = "by_entities" }
  rename "incident_configuration" { to = "incident" }
}

resource "azurerm_sentinel_automation_rule" {
  todo "condition" { why = "Write all the conditions as JSON in `condition_json` instead." }
}

resource "azurerm_sentinel_data_connector_microsoft_threat_intelligence" {
  retire "bing_safety_phishing_url_lookback_date" { why = "Microsoft has ended this feed." }
  todo "microsoft_emerging_threat_feed_lookback_date" {
    when = "missing"
    why  = "azurerm 4 needs `microsoft_emerging_threat_feed_lookback_date`, since that is the only feed left."
  }
}

resource "azurerm_sentinel_log_analytics_workspace_onboarding" {
  todo "resource_group_name" "workspace_name" { why = "Set `workspace_id` to the ID of the workspace instead." }
  todo "workspace_id" {
    when = "missing"
    why  = "azurerm 4 needs `workspace_id`, the ID of the workspace."
  }
}

resource "azurerm_servicebus_queue" "azurerm_servicebus_subscription" "azurerm_servicebus_topic" {
  rename "enable_batched_operations" { to = "batched_operations_enabled" }
}

resource "azurerm_servicebus_queue" "azurerm_servicebus_topic" {
  rename "enable_express" { to = "express_enabled" }
  rename "enable_partitioning" { to = "partitioning_enabled" }
}

resource "azurerm_site_recovery_replicated_vm" {
  retire "network_interface.is_primary" { why = "It had no effect." }
}

resource "azurerm_site_recovery_replication_recovery_plan" {
  todo "recovery_group" { why = "Rename each group after its `type`, to `boot_recovery_group`, `failover_recovery_group` or `shutdown_recovery_group`." }
  todo "boot_recovery_group" "failover_recovery_group" "shutdown_recovery_group" {
    when = "missing"
    why  = "A plan now needs a `boot_recovery_group`, a `failover_recovery_group` and a `shutdown_recovery_group`."
  }
}

resource "azurerm_spring_cloud_gateway_route_config" {
  default "protocol" { value = "HTTP" }
}

resource "azurerm_storage_account" {
  rename "enable_https_traffic_only" { to = "https_traffic_only_enabled" }
  default "cross_tenant_replication_enabled" { value = true }
}

resource "azurerm_storage_share_directory" {
  todo "share_name" "storage_account_name" { why = "Set `storage_share_id` to the ID of the share instead." }
  todo "storage_share_id" {
    when = "missing"
    why  = "azurerm 4 needs `storage_share_id`, the ID of the share."
  }
}

resource "azurerm_storage_table_entity" {
  todo "storage_account_name" "table_name" { why = "Set `storage_table_id` to the ID of the table instead." }
  todo "storage_table_id" {
    when = "missing"
    why  = "azurerm 4 needs `storage_table_id`, the ID of the table."
  }
}

resource "azurerm_subnet" {
  rename "enforce_private_link_endpoint_network_policies" {
    to  = "private_endpoint_network_policies"
    map = { true = "Disabled", false = "Enabled" }
  }
  rename "private_endpoint_network_policies_enabled" {
    to  = "private_endpoint_network_policies"
    map = { true = "Enabled", false = "Disabled" }
  }
  rename "enforce_private_link_service_network_policies" {
    to     = "private_link_service_network_policies_enabled"
    invert = true
  }
  default "private_endpoint_network_policies" {
    value      = "Enabled"
    unless_set = ["enforce_private_link_endpoint_network_policies", "private_endpoint_network_policies_enabled"]
  }
}

resource "azurerm_synapse_spark_pool" {
  default "spark_version" { value = "2.4" }
}

resource "azurerm_synapse_sql_pool" {
  default "storage_account_type" { value = "GRS" }
}

resource "azurerm_synapse_workspace" {
  split "aad_admin" {
    to        = "azurerm_synapse_workspace_aad_admin"
    arguments = { synapse_workspace_id = self.id }
    import    = "${self.id}/administrators/activeDirectory"

    move "aad_admin.login" { to = "login" }
    move "aad_admin.object_id" { to = "object_id" }
    move "aad_admin.tenant_id" { to = "tenant_id" }
  }
  split "sql_aad_admin" {
    to        = "azurerm_synapse_workspace_sql_aad_admin"
    arguments = { synapse_workspace_id = self.id }
    import    = "${self.id}/sqlAdministrators/activeDirectory"

    move "sql_aad_admin.login" { to = "login" }
    move "sql_aad_admin.object_id" { to = "object_id" }
    move "sql_aad_admin.tenant_id" { to = "tenant_id" }
  }
}

resource "azurerm_traffic_manager_azure_endpoint" "azurerm_traffic_manager_external_endpoint" "azurerm_traffic_manager_nested_endpoint" {
  todo "priority" {
    when = "missing"
    why  = "Where `priority` is not set, azurerm 4 uses 1 instead of keeping what exists. If the resource has another value, write it here."
  }
}

resource "azurerm_virtual_network" {
  rename "subnet.address_prefix" {
    to   = "address_prefixes"
    wrap = true
  }
}

resource "azurerm_vpn_gateway_nat_rule" {
  to_blocks "external_address_space_mappings" {
    to      = "external_mapping"
    content = { address_space = value }
  }
  to_blocks "internal_address_space_mappings" {
    to      = "internal_mapping"
    content = { address_space = value }
  }
  retire "resource_group_name" { why = "`vpn_gateway_id` already says which resource group it is in." }
}

resource "azurerm_web_application_firewall_policy" {
  to_blocks "managed_rules.managed_rule_set.rule_group_override.disabled_rules" {
    to      = "rule"
    content = { id = value, enabled = false }
  }
}

# Data sources

data "azurerm_cosmosdb_account" {
  rename "enable_automatic_failover" { to = "automatic_failover_enabled" }
  rename "enable_free_tier" { to = "free_tier_enabled" }
  rename "enable_multiple_write_locations" { to = "multiple_write_locations_enabled" }
  todo "connection_strings" { why = "Each connection string now has its own attribute, such as `primary_sql_connection_string` or `primary_mongodb_connection_string`." }
}

data "azurerm_eventhub_namespace" "azurerm_servicebus_namespace" {
  retire "zone_redundant" { why = "Azure now decides this by the region." }
}

data "azurerm_key_vault_managed_hardware_security_module_role_definition" {
  todo "vault_base_url" { why = "Set `managed_hsm_id` to the ID of this HSM instead." }
  todo "managed_hsm_id" {
    when = "missing"
    why  = "azurerm 4 needs `managed_hsm_id`, the ID of the HSM."
  }
}

data "azurerm_kubernetes_cluster" {
  rename "agent_pool_profile.enable_auto_scaling" { to = "auto_scaling_enabled" }
  rename "agent_pool_profile.enable_node_public_ip" { to = "node_public_ip_enabled" }
  retire "azure_active_directory_role_based_access_control.client_app_id" "azure_active_directory_role_based_access_control.managed" "azure_active_directory_role_based_access_control.server_app_id" { why = "The integration with Entra ID is now always managed by AKS." }
  retire "custom_ca_trust_certificates_base64" "storage_profile.disk_driver_version" { why = "It is a preview feature of AKS, and azurerm 4 uses only the stable API." }
}

data "azurerm_kubernetes_cluster_node_pool" {
  rename "enable_auto_scaling" { to = "auto_scaling_enabled" }
  rename "enable_node_public_ip" { to = "node_public_ip_enabled" }
}

data "azurerm_linux_web_app" {
  retire "site_config.auto_heal_enabled" { why = "Auto heal is now on exactly where there is an `auto_heal_setting` block. Remove that block if this flag was false." }
  todo "site_config.auto_heal_setting.trigger.slow_request.path" { why = "A trigger for one path is now a `slow_request_with_path` block." }
  todo "site_config.application_stack.docker_image" "site_config.application_stack.docker_image_tag" { why = "The image and its tag are now `docker_image_name`, and the registry is `docker_registry_url`." }
}

data "azurerm_windows_web_app" {
  retire "site_config.auto_heal_enabled" { why = "Auto heal is now on exactly where there is an `auto_heal_setting` block. Remove that block if this flag was false." }
  todo "site_config.auto_heal_setting.trigger.slow_request.path" { why = "A trigger for one path is now a `slow_request_with_path` block." }
  todo "site_config.application_stack.docker_container_name" "site_config.application_stack.docker_container_registry" "site_config.application_stack.docker_container_tag" { why = "The image and its tag are now `docker_image_name`, and the registry is `docker_registry_url`." }
}

data "azurerm_monitor_action_group" {
  todo "event_hub_receiver.event_hub_id" { why = "The event hub is now given by `event_hub_namespace`, `event_hub_name` and `subscription_id`." }
}

data "azurerm_monitor_diagnostic_categories" {
  rename "logs" { to = "log_category_types" }
}

data "azurerm_network_interface" {
  rename "enable_accelerated_networking" { to = "accelerated_networking_enabled" }
  rename "enable_ip_forwarding" { to = "ip_forwarding_enabled" }
}

data "azurerm_redis_cache" {
  rename "enable_non_ssl_port" { to = "non_ssl_port_enabled" }
  rename "redis_configuration.enable_authentication" { to = "authentication_enabled" }
}

data "azurerm_redis_enterprise_database" {
  retire "resource_group_name" { why = "`cluster_id` already says which resource group it is in." }
}

data "azurerm_storage_account" {
  rename "enable_https_traffic_only" { to = "https_traffic_only_enabled" }
}

data "azurerm_storage_table_entities" "azurerm_storage_table_entity" {
  todo "storage_account_name" "table_name" { why = "Set `storage_table_id` to the ID of the table instead." }
  todo "storage_table_id" {
    when = "missing"
    why  = "azurerm 4 needs `storage_table_id`, the ID of the table."
  }
}

data "azurerm_subnet" {
  rename "enforce_private_link_endpoint_network_policies" {
    to  = "private_endpoint_network_policies"
    map = { true = "Disabled", false = "Enabled" }
  }
  rename "private_endpoint_network_policies_enabled" {
    to  = "private_endpoint_network_policies"
    map = { true = "Enabled", false = "Disabled" }
  }
  rename "enforce_private_link_service_network_policies" {
    to     = "private_link_service_network_policies_enabled"
    invert = true
  }
}
