# From aws 3 to aws 4.
providers = ["hashicorp/aws"]
major     = 4

provider {
  todo "profile" {
    why = <<-EOT
      From aws 4 on, a `profile` without valid credentials is an error, where aws 3 went on to the
      environment variables. Check that this profile exists wherever Terraform runs.
    EOT
  }
}

resource "aws_s3_bucket" {
  split "acceleration_status" {
    to        = "aws_s3_bucket_accelerate_configuration"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id

    rename "acceleration_status" { to = "status" }
  }

  split "acl" {
    to        = "aws_s3_bucket_acl"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = "${self.id},${value}"
  }

  split "cors_rule" {
    to        = "aws_s3_bucket_cors_configuration"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id
  }

  split "lifecycle_rule" {
    to        = "aws_s3_bucket_lifecycle_configuration"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id

    rename "lifecycle_rule" { to = "rule" }
    rename "rule.enabled" {
      to  = "status"
      map = { true = "Enabled", false = "Disabled" }
    }
    move "rule.prefix" {
      to     = "rule.filter.and.prefix"
      if_set = ["tags"]
    }
    move "rule.tags" { to = "rule.filter.and.tags" }
    move "rule.prefix" { to = "rule.filter.prefix" }
    default "rule.filter" {}
    change "rule.abort_incomplete_multipart_upload_days" { map = { "0" = null } }
    to_blocks "rule.abort_incomplete_multipart_upload_days" {
      to      = "abort_incomplete_multipart_upload"
      over    = "optional_string"
      content = { days_after_initiation = value }
    }
    rename "rule.noncurrent_version_expiration.days" "rule.noncurrent_version_transition.days" {
      to = "noncurrent_days"
    }
    change "rule.expiration.date" "rule.transition.date" { value = "${value}T00:00:00Z" }
  }

  split "logging" {
    to        = "aws_s3_bucket_logging"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id

    default "logging.target_prefix" { value = "" }
    move "logging.target_bucket" { to = "target_bucket" }
    move "logging.target_prefix" { to = "target_prefix" }
  }

  split "object_lock_configuration" {
    to        = "aws_s3_bucket_object_lock_configuration"
    arguments = { bucket = self.id }
    copy      = ["region"]
    keep      = ["object_lock_enabled"]
    import    = self.id

    change "object_lock_configuration.object_lock_enabled" { map = { Enabled = true } }
    move "object_lock_configuration.object_lock_enabled" { to = "object_lock_enabled" }
    move "object_lock_configuration.rule" { to = "rule" }
  }

  split "policy" {
    to        = "aws_s3_bucket_policy"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id
  }

  split "replication_configuration" {
    to        = "aws_s3_bucket_replication_configuration"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id

    move "replication_configuration.role" { to = "role" }
    move "replication_configuration.rules" { to = "rule" }
    todo "rule.prefix" {
      why = <<-EOT
        `prefix` is deprecated here, but still works. A `filter` in its place changes how deletions
        are replicated, so it also needs `delete_marker_replication`.
      EOT
    }
    default "rule.delete_marker_replication_status" {
      value  = "Disabled"
      if_set = ["filter"]
    }
    move "rule.delete_marker_replication_status" { to = "rule.delete_marker_replication.status" }
    move "rule.filter.prefix" {
      to     = "rule.filter.and.prefix"
      if_set = ["tags"]
    }
    move "rule.filter.tags" { to = "rule.filter.and.tags" }
    rename "rule.destination.account_id" { to = "account" }
    to_blocks "rule.destination.replica_kms_key_id" {
      to      = "encryption_configuration"
      over    = "optional_string"
      content = { replica_kms_key_id = value }
    }
    default "rule.destination.metrics.status" "rule.destination.replication_time.status" {
      value = "Enabled"
    }
    default "rule.destination.metrics.minutes" "rule.destination.replication_time.minutes" {
      value = 15
    }
    move "rule.destination.metrics.minutes" {
      to = "rule.destination.metrics.event_threshold.minutes"
    }
    move "rule.destination.replication_time.minutes" {
      to = "rule.destination.replication_time.time.minutes"
    }
    rename "rule.source_selection_criteria.sse_kms_encrypted_objects.enabled" {
      to  = "status"
      map = { true = "Enabled", false = "Disabled" }
    }
  }

  split "request_payer" {
    to        = "aws_s3_bucket_request_payment_configuration"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id

    rename "request_payer" { to = "payer" }
  }

  split "server_side_encryption_configuration" {
    to        = "aws_s3_bucket_server_side_encryption_configuration"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id

    move "server_side_encryption_configuration.rule" { to = "rule" }
  }

  split "versioning" {
    to        = "aws_s3_bucket_versioning"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id

    rename "versioning" { to = "versioning_configuration" }
    default "versioning_configuration.enabled" { value = false }
    todo "versioning_configuration.enabled" {
      values      = ["false"]
      or_computed = true
      why         = "If this bucket has never had versioning, write \"Disabled\" for \"Suspended\" to keep the plan empty."
    }
    rename "versioning_configuration.enabled" {
      to  = "status"
      map = { true = "Enabled", false = "Suspended" }
    }
    change "versioning_configuration.mfa_delete" {
      map = { true = "Enabled", false = "Disabled" }
    }
  }

  split "website" {
    to        = "aws_s3_bucket_website_configuration"
    arguments = { bucket = self.id }
    copy      = ["region"]
    import    = self.id

    move "website.routing_rules" { to = "routing_rules" }
    move "website.index_document" { to = "index_document" }
    move "website.error_document" { to = "error_document" }
    to_blocks "index_document" {
      to      = "index_document"
      over    = "optional_string"
      content = { suffix = value }
    }
    to_blocks "error_document" {
      to      = "error_document"
      over    = "optional_string"
      content = { key = value }
    }
  }

  todo "grant" {
    why = "Grants now belong in the `access_control_policy` of an `aws_s3_bucket_acl`, which also names the owner. Move them there, and import it."
  }
  todo "website_domain" "website_endpoint" {
    why = "Read this attribute from the bucket's `aws_s3_bucket_website_configuration` instead."
  }
}

resource "aws_s3_bucket_object" {
  rename_type {
    to     = "aws_s3_object"
    import = "${self.bucket}/${self.key}"
  }
}

data "aws_s3_bucket_object" {
  rename_type { to = "aws_s3_object" }
}

data "aws_s3_bucket_objects" {
  rename_type { to = "aws_s3_objects" }
}

resource "aws_cloudfront_cache_policy" {
  todo "parameters_in_cache_key_and_forwarded_to_origin" {
    when = "missing"
    why  = "aws 4 needs the block `parameters_in_cache_key_and_forwarded_to_origin`. Copy its settings from the existing policy."
  }
}

resource "aws_db_snapshot" {
  rename "timeouts.read" { to = "create" }
}

resource "aws_default_vpc_dhcp_options" {
  retire "netbios_name_servers" { why = "The default options cannot be changed, and this attribute is now one string." }
}

resource "aws_dynamodb_table" {
  retire "ttl.kms_key_arn" { why = "A key belongs in `server_side_encryption`, and had no effect in `ttl`." }
}

resource "aws_elasticache_global_replication_group" {
  rename "actual_engine_version" { to = "engine_version_actual" }
}

resource "aws_opsworks_permission" {
  todo "stack_id" {
    when = "missing"
    why  = "aws 4 needs `stack_id`, the stack that the permission is for."
  }
}

resource "aws_qldb_ledger" {
  default "permissions_mode" { value = "ALLOW_ALL" }
}

resource "aws_secretsmanager_secret_rotation" {
  retire "tags" { why = "A rotation has no tags. Tag the secret instead." }
}

resource "aws_servicecatalog_portfolio" {
  todo "provider_name" {
    when = "missing"
    why  = "aws 4 needs `provider_name`. Copy it from the existing portfolio."
  }
}

resource "aws_spot_instance_request" {
  rename "instance_interruption_behaviour" { to = "instance_interruption_behavior" }
}
