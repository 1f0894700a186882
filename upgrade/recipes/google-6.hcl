# From google 5 to google 6.
providers = ["hashicorp/google", "hashicorp/google-beta"]
major     = 6

provider {
  default "add_terraform_attribution_label" {
    value = false
    why   = "From google 6 on, each new resource gets the label `goog-terraform-provisioned`."
  }
}

resource "google_datastore_index" {
  todo { why = "Write a `google_firestore_index` instead and import it. Run `terraform state rm` on this one before the upgrade." }
}

resource "google_identity_platform_project_default_config" {
  todo { why = "Move these settings to a `google_identity_platform_config` and import it. Run `terraform state rm` on this one before the upgrade." }
}

resource "google_cloud_run_v2_job" "google_cloud_run_v2_service" "google_active_directory_domain" "google_folder" {
  default "deletion_protection" {
    value = false
    why   = "From google 6 on, Terraform refuses to destroy or replace this resource by default."
  }
}

resource "google_redis_cluster" {
  default "deletion_protection_enabled" { value = false }
}

resource "google_project" {
  rename "skip_delete" {
    to  = "deletion_policy"
    map = { true = "ABANDON", false = "DELETE" }
  }
  default "deletion_policy" {
    value = "DELETE"
    why   = "From google 6 on, Terraform refuses to destroy or replace a project by default."
  }
}

resource "google_alloydb_cluster" {
  move "network" { to = "network_config.network" }
}

resource "google_bigquery_reservation" {
  retire "multi_region_auxiliary" { why = "BigQuery no longer supports it." }
}

resource "google_bigquery_table" {
  retire "allow_resource_tags_on_deletion" { why = "A table with resource tags can now always be deleted." }
}

resource "google_compute_backend_service" "google_compute_region_backend_service" {
  default "iap.enabled" { value = true }
}

resource "google_compute_region_backend_service" {
  default "connection_draining_timeout_sec" { value = 0 }
  default "backend.balancing_mode" { value = "CONNECTION" }
}

resource "google_compute_backend_service" "google_compute_region_backend_service" {
  todo "outlier_detection" {
    why = "From google 6 on, the arguments of `outlier_detection` have no defaults, and one that is left out is cleared. Write out those that the plan would remove."
  }
}

resource "google_container_cluster" {
  todo "monitoring_config.advanced_datapath_observability_config.relay_mode" {
    values      = ["INTERNAL_VPC_LB", "EXTERNAL_LB"]
    or_computed = true
    why         = "GKE no longer manages a load balancer for the relay. Set up your own to keep it reachable."
  }
  rename "monitoring_config.advanced_datapath_observability_config.relay_mode" {
    to  = "enable_relay"
    map = { DISABLED = false, INTERNAL_VPC_LB = true, EXTERNAL_LB = true }
  }
  default "monitoring_config.advanced_datapath_observability_config.enable_relay" { value = false }
  todo "cluster_autoscaling.resource_limits.maximum" {
    when = "missing"
    why  = "google 6 needs the `maximum` of each limit. Copy it from the existing cluster."
  }
}

resource "google_integrations_client" {
  rename "create_sample_workflows" { to = "create_sample_integrations" }
  retire "provision_gmek" { why = "Without a `cloud_kms_config`, Google's own key is always used." }
}

resource "google_pubsub_topic" {
  todo "schema_settings" {
    when   = "read"
    why    = "From google 6 on, `schema_settings` holds only what the configuration sets."
  }
}

resource "google_sql_database_instance" {
  retire "settings.ip_configuration.require_ssl" {
    if_set = ["ssl_mode"]
    why    = "`ssl_mode` now decides this alone."
  }
  todo "settings.ip_configuration.require_ssl" {
    why = <<-EOT
      Set `ssl_mode` instead. `true` is "TRUSTED_CLIENT_CERTIFICATE_REQUIRED", or "ENCRYPTED_ONLY"
      for SQL Server. `false` is "ALLOW_UNENCRYPTED_AND_ENCRYPTED".
    EOT
  }
}

resource "google_storage_bucket" {
  todo "lifecycle_rule.condition.age" {
    values     = ["0"]
    unless_set = ["send_age_if_zero", "no_age"]
    why        = "From google 6 on, an `age` of 0 is left out of the rule. Set `send_age_if_zero = true` to keep it."
  }
  rename "lifecycle_rule.condition.no_age" {
    to     = "send_age_if_zero"
    invert = true
  }
}

resource "google_vpc_access_connector" {
  todo "min_throughput" {
    if_set = ["min_instances"]
    why    = "google 6 refuses `min_throughput` together with `min_instances`, which has always won. Remove this one."
  }
  todo "max_throughput" {
    if_set = ["max_instances"]
    why    = "google 6 refuses `max_throughput` together with `max_instances`, which has always won. Remove this one."
  }
}

resource "google_workstations_workstation_config" {
  default "host.gce_instance.disable_ssh" { value = false }
}

# Arguments that are now required

resource "google_cloud_tasks_queue" "google_compute_node_group" "google_compute_node_template" {
  todo "name" {
    when = "missing"
    why  = "google 6 needs `name`. Copy it from the existing resource, because any other name replaces it."
  }
}

resource "google_looker_instance" {
  todo "oauth_config" {
    when = "missing"
    why  = "google 6 needs the block `oauth_config`, with the OAuth client of the existing instance."
  }
}

resource "google_network_connectivity_spoke" {
  todo "linked_router_appliance_instances.instances.ip_address" "linked_router_appliance_instances.instances.virtual_machine" {
    when = "missing"
    why  = "Each instance now needs both `ip_address` and `virtual_machine`."
  }
}

# Data sources

data "google_container_cluster" {
  retire "monitoring_config.advanced_datapath_observability_config.relay_mode" { why = "Read `enable_relay` instead." }
}

data "google_project" {
  retire "skip_delete" { why = "It never had a value in a data source." }
}

data "google_sql_database_instance" {
  retire "settings.ip_configuration.require_ssl" { why = "Read `ssl_mode` instead." }
}

data "google_sql_database_instances" {
  retire "instances.settings.ip_configuration.require_ssl" { why = "Read `ssl_mode` instead." }
}

data "google_storage_bucket" {
  retire "lifecycle_rule.condition.no_age" { why = "Read `age` instead." }
}
