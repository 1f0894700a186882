# `require_serial` hands all files to one process, which checks each of their modules once.
- id: tfhint
  name: tfhint
  description: Lint the Terraform and OpenTofu modules that changed.
  entry: tfhint lint
  language: rust
  files: &modules (^|/)([^./][^/]*\.(tf|tofu|hcl)|[^/]*\.tfvars)(\.json)?$
  require_serial: true

- id: tfhint-fix
  name: tfhint --fix
  description: Lint the modules that changed, and apply the safe fixes.
  entry: tfhint lint --fix
  language: rust
  files: *modules
  require_serial: true

- id: tfhint-fmt
  name: tfhint fmt
  description: Format the files that changed, as `terraform fmt` does.
  entry: tfhint fmt
  language: rust
  files: \.(tf|tofu|tfvars|tftest\.hcl)$
  require_serial: true
