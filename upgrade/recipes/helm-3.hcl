# From helm 2 to helm 3. The schemas show how `set` and the other blocks of a release become arguments.
providers = ["hashicorp/helm"]
major     = 3

provider {
  to_argument "kubernetes.exec" "kubernetes" "experiments" {}
  to_argument "registry" {
    to   = "registries"
    list = true
  }
}

resource "helm_release" {
  todo "upgrade_install" {
    why = "helm 3.0 lacks `upgrade_install`. It is back in 3.1, so use that version or a later one."
  }
}

data "helm_template" {
  todo "set_string" { why = "Add each of these to `set` instead, with `type = \"string\"`." }
}
