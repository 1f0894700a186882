terraform {
  required_providers {
    terraform = { source = "terraform.io/builtin/terraform" }
  }
}

# Without a value, each variable is unknown but typed.
variable "any" {
  type = any
}

variable "string" {
  type = string
}

variable "number" {
  type = number
}

variable "bool" {
  type = bool
}

variable "strings" {
  type = list(string)
}

variable "numbers" {
  type = list(number)
}

variable "set" {
  type = set(string)
}

variable "map" {
  type = map(string)
}

variable "lists" {
  type = map(list(string))
}

variable "object" {
  type = object({ a = string, b = number })
}

variable "objects" {
  type = list(object({ a = string, b = number }))
}

variable "tuple" {
  type = tuple([string, number])
}

variable "anys" {
  type = list(any)
}

variable "ephemeral" {
  ephemeral = true
  default   = "e"
}

locals {
  templates = {
    plain  = "text"
    only   = "$${a}"
    loop   = "%%{ for x in b ~} $${upper(x)},%%{ endfor }$${a}"
    broken = "$${"
  }

  ciphertext = <<-EOT
    Qnxq2XGr0nEgJYT365BTPVEqy5ckWYQCuPMMr6u619+A0Wgi5uVx4Vr8JHP2Q9UH
    KiaBJHl91QTG1lncSyER3gR8dGF4V9cfujA+Yz3pQN+ffci05bbiIvvroKLJAYiH
    Gg9YvqIrdRlluosEe13KVhwTUlUYeFa5ci02RZ9DYes=
  EOT

  # Made for this test; it protects nothing.
  key = <<-EOT
    -----BEGIN RSA PRIVATE KEY-----
    MIICXAIBAAKBgQCs1lSB5LVp+NgMwIhhzbkYUQgu5WfV09oKOxoYwCDDUzXtzCyn
    UnzfD5op4rKdLpBTpbsxqE7GkMXPaqEaqdD6If5/y4OrbWODd7+56TiAam5y1Rf6
    QwzT5VxGLmPWUGNXEcAyflqZpAxP6T4iyNuA0nBKddiQMUpIhOwrGg5HPQIDAQAB
    AoGAddOvzNWkL1hrwVXIJBThaIhlccMG5KkGbg8YnWLtcvtZOoIEtxTu+Apk6MUZ
    SzqhPcUwNowtGAU+NUbWCZ1XTu+ROGZ5qgPbxJCgs7UljUJ0RKYk2FPv1aYqJMEI
    yiAtepzfFOCTLg5gIVJERr3Q7xTjxlYQHZARnLw2AUfMd2kCQQDdGdN6KCSMUesr
    fFK32landWhIfkVdDasgijSs7hLACHzfXKenyvuNHKXy79bToLOIxbf/FQGJdVwK
    o6hDmLszAkEAyB5IF6JeUHWCovvP2xpUk0epEeo4aAenQBsnUYDifQBoQA/mGxQl
    cY8d9KteBJxO2mAfVBWCHhcE5kO2XK1zzwJAb1dxGsQaW5tpLTXnRfSqzJugT1lf
    PtQCSFmw2yDsyk277JNxTls2wEIcA7Hp4hq8LnU7Cjae1oUGO8lck+XW5wJBAMau
    4e6tIyyI7tG4Zs7nHm83Z5HE1Inch14rV2chKjznKZno7xGVd/N+H0Sq22aCdft0
    EcaesBgFzLR9J9Jt15sCQDtBiZO4DJV67jOeWTyVdJqWIh1yCMlMwILi1XCtS1sC
    vV4u5y4wg10ysiQkFLEWt8RlmNpJAVQiHmM7kadVXnw=
    -----END RSA PRIVATE KEY-----
  EOT
}
