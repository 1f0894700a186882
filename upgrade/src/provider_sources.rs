//! Where the providers that Terraform once installed by bare name are published today.

const HASHICORP: &str = "ad archive aws awscc azuread azurerm azurestack boundary cloudinit consul dns external \
    google google-beta googleworkspace hcp hcs helm http kubernetes local nomad null opc oraclepaas random \
    salesforce template tfe time tls vault";

/// Namespaces, each with the provider that it publishes.
const OTHERS: &str = "1Password/onepassword aiven/aiven akamai/akamai aliyun/alicloud auth0/auth0 \
    AviatrixSystems/aviatrix Azure/azapi brightbox/brightbox circonus-labs/circonus \
    CiscoDevNet/aci cloudamqp/cloudamqp cloudflare/cloudflare cloudscale-ch/cloudscale \
    cloudstack/cloudstack community-terraform-providers/ignition cyrilgdn/postgresql \
    cyrilgdn/rabbitmq databricks/databricks DataDog/datadog digitalocean/digitalocean \
    dmacvicar/libvirt dnsimple/dnsimple equinix/equinix exoscale/exoscale F5Networks/bigip \
    fastly/fastly FlexibleEngineCloud/flexibleengine fortinetdev/fortios gavinbunney/kubectl \
    gitlabhq/gitlab grafana/grafana heroku/heroku hetznercloud/hcloud huaweicloud/huaweicloud \
    IBM-Cloud/ibm integrations/github joyent/triton kreuzwerker/docker launchdarkly/launchdarkly \
    linode/linode microsoft/azuredevops mongodb/mongodbatlas newrelic/newrelic ns1-terraform/ns1 \
    nutanix/nutanix okta/okta opentelekomcloud/opentelekomcloud opsgenie/opsgenie oracle/oci \
    ovh/ovh packethost/packet PagerDuty/pagerduty PaloAltoNetworks/panos pan-net/powerdns \
    poseidon/ct poseidon/matchbox rancher/rancher rancher/rancher2 rundeck/rundeck \
    scaleway/scaleway selectel/selectel splunk-terraform/signalfx spotinst/spotinst \
    StatusCakeDev/statuscake SumoLogic/sumologic tencentcloudstack/tencentcloud \
    terraform-provider-openstack/openstack ucloud/ucloud vancluever/acme vmware/nsxt vmware/vcd \
    vmware/vsphere vultr/vultr yandex-cloud/yandex";

pub(crate) fn known_source(name: &str) -> Option<String> {
    if HASHICORP.split_whitespace().any(|own| own == name) {
        return Some(format!("hashicorp/{name}"));
    }
    OTHERS
        .split_whitespace()
        .find(|source| source.rsplit('/').next() == Some(name))
        .map(String::from)
}

/// The first version of a provider that works with Terraform 0.12, where that is known.
pub(super) fn first_compatible(name: &str) -> Option<(u64, u64)> {
    Some(match name {
        "aws" => (2, 7),
        "azurerm" => (1, 27),
        "google" | "google-beta" => (2, 5),
        "null" | "random" | "template" => (2, 1),
        _ => return None,
    })
}
