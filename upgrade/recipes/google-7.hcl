# From google 6 to google 7.
providers = ["hashicorp/google", "hashicorp/google-beta"]
major     = 7

resource "google_beyondcorp_application" "google_beyondcorp_application_iam_*" {
  todo { why = "The `google_beyondcorp_security_gateway_application` types take the place of this one. Run `terraform state rm` on it before the upgrade." }
}

data "google_beyondcorp_application_iam_policy" {
  todo { why = "Use `google_beyondcorp_security_gateway_application_iam_policy` instead." }
}

resource "google_notebooks_location" {
  todo { why = "This type never did anything, and google 7 drops it. Delete the block, and run `terraform state rm` on it before the upgrade." }
}

resource "google_tpu_node" {
  todo { why = "google 7 has only `google_tpu_v2_vm`, which is another kind of machine. Move the work there before the upgrade." }
}

resource "google_alloydb_cluster" {
  default "deletion_protection" {
    value = false
    why   = "From google 7 on, Terraform refuses to destroy or replace a cluster by default."
  }
}

resource "google_secure_source_manager_instance" "google_secure_source_manager_repository" {
  default "deletion_policy" {
    value = "DELETE"
    why   = "From google 7 on, Terraform refuses to destroy or replace this resource by default."
  }
}

resource "google_project_service" {
  default "disable_on_destroy" {
    value = true
    why   = "From google 7 on, destroying this resource leaves the service enabled by default."
  }
}

resource "google_apigee_keystores_aliases_key_cert_file" {
  todo "certs_info.cert_info" { why = "The attributes of `cert_info` are now directly in `certs_info`, which cannot be set." }
}

resource "google_artifact_registry_repository" {
  default "remote_repository_config.docker_repository.public_repository" {
    value      = "DOCKER_HUB"
    unless_set = ["custom_repository"]
  }
  default "remote_repository_config.maven_repository.public_repository" {
    value      = "MAVEN_CENTRAL"
    unless_set = ["custom_repository"]
  }
  default "remote_repository_config.npm_repository.public_repository" {
    value      = "NPMJS"
    unless_set = ["custom_repository"]
  }
  default "remote_repository_config.python_repository.public_repository" {
    value      = "PYPI"
    unless_set = ["custom_repository"]
  }
}

resource "google_bigtable_table_iam_binding" "google_bigtable_table_iam_member" "google_bigtable_table_iam_policy" {
  rename "instance" { to = "instance_name" }
}

data "google_bigtable_table_iam_policy" {
  rename "instance" { to = "instance_name" }
}

resource "google_colab_runtime_template" {
  retire "software_config.post_startup_script_config" { why = "google 7 has no script to run after the start." }
}

resource "google_compute_subnetwork" {
  retire "enable_flow_logs" { why = "Flow logs are now on exactly where there is a `log_config` block. Add one to keep them." }
}

resource "google_gke_hub_feature_membership" {
  retire "configmanagement.binauthz" { why = "Config Management no longer sets up Binary Authorization." }
}

resource "google_gke_hub_membership" {
  retire "description" { why = "A membership no longer has a description." }
}

resource "google_netapp_volume" {
  change "hybrid_replication_parameters.peer_ip_addresses" { wrap = true }
}

resource "google_sql_user" {
  todo "password_wo_version" {
    when   = "missing"
    if_set = ["password_wo"]
    why    = "google 7 needs `password_wo_version` together with `password_wo`. Setting it writes the password again."
  }
}

resource "google_storage_notification" {
  todo "topic" {
    when = "read"
    why  = "From google 7 on, `topic` has the form `projects/PROJECT/topics/TOPIC`, without `//pubsub.googleapis.com/` before it."
  }
}

resource "google_vertex_ai_endpoint" {
  todo "private_service_connect_config.enable_secure_private_service_connect" {
    why = "Only google-beta has this argument now. Use that provider for the resource, or remove the argument."
  }
}

data "google_service_account_key" {
  retire "project" { why = "The key's `name` already says which project it is in." }
}

resource "google_cloud_run_v2_worker_pool" {
  retire "template.containers.depends_on" { why = "A worker pool does not order the start of its containers." }
}

resource "google_memorystore_instance" "google_redis_cluster" {
  retire "allow_fewer_zones_deployment" { why = "Google decides this, and it cannot be set." }
}

data "google_cloud_run_v2_worker_pool" {
  retire "template.containers.depends_on" { why = "A worker pool does not order the start of its containers." }
}

data "google_memorystore_instance" "google_redis_cluster" {
  retire "allow_fewer_zones_deployment" { why = "Google decides this, and it cannot be set." }
}

# Arguments that are now required

resource "google_beyondcorp_security_gateway_application" {
  todo "endpoint_matchers.ports" {
    when = "missing"
    why  = "google 7 needs the `ports` of each matcher. Copy them from the existing application."
  }
}

resource "google_cloudfunctions2_function" {
  todo "event_trigger.event_type" {
    when = "missing"
    why  = "google 7 needs `event_type`. Copy it from the existing trigger."
  }
}

resource "google_network_services_lb_traffic_extension" {
  todo "load_balancing_scheme" {
    when = "missing"
    why  = "google 7 needs `load_balancing_scheme`, which must be that of the forwarding rules."
  }
}

resource "google_vertex_ai_index" {
  todo "metadata" "metadata.config" {
    when = "missing"
    why  = "google 7 needs `metadata` with its `config`. Copy them from the existing index."
  }
}
