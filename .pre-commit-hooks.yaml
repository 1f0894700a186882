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
  files: &formatted \.(tf|tofu|tfvars|tftest\.hcl)$
  require_serial: true

# The same hooks with the `tfhint` on the PATH, so that nothing is compiled.
- id: tfhint-system
  name: tfhint
  description: As `tfhint`, with the installed program.
  entry: tfhint lint
  language: system
  files: *modules
  require_serial: true

- id: tfhint-fix-system
  name: tfhint --fix
  description: As `tfhint-fix`, with the installed program.
  entry: tfhint lint --fix
  language: system
  files: *modules
  require_serial: true

- id: tfhint-fmt-system
  name: tfhint fmt
  description: As `tfhint-fmt`, with the installed program.
  entry: tfhint fmt
  language: system
  files: *formatted
  require_serial: true
