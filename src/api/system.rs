//! `AbapSystem`: where an SAP system is, how to log on, and when it may be changed.

use kube::CustomResource;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{GoDuration, SecretRef, SystemStatus};

/// The connection to one client of an SAP system.
#[derive(CustomResource, Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[kube(group = "abapcheckin.dev", version = "v1alpha1", kind = "AbapSystem", namespaced, status = "SystemStatus")]
#[kube(shortname = "abapsys", category = "abap", doc = "An SAP ABAP system that checkins can write to.")]
#[serde(rename_all = "camelCase")]
pub(crate) struct SystemSpec {
    /// The base URL, such as `https://sap.example.com:44300`. A path is the prefix of a reverse proxy.
    #[schemars(length(max = 2048), extend("x-kubernetes-validations" = [
        {"rule": "self.matches('^(?i)https?://[^/]')", "message": "must start with https:// or http://"},
        {"rule": "!self.matches('^[^/]*//[^/]*@')", "message": "must hold no credentials; put them in the Secret"}
    ]))]
    pub url: String,
    /// The client as three digits in quotes, such as "100". The system's default client when absent.
    #[schemars(regex(pattern = "^[0-9]{3}$"))]
    pub client: Option<String>,
    /// The Secret with the logon: `username` and `password`, or `tls.crt` and `tls.key`, or a BTP `serviceKey`.
    /// `ca.crt` adds a private certificate authority. A change takes effect without a restart.
    pub secret_ref: SecretRef,
    /// The most requests in flight, over all checkins of this system. Each one occupies a work process in SAP.
    #[serde(default = "default_sessions")]
    #[schemars(range(min = 1, max = 64))]
    pub max_sessions: i32,
    /// Allows plain HTTP, which sends the password unencrypted. Loopback addresses never need it.
    #[serde(default)]
    pub insecure: bool,
    /// An HTTP proxy, or the Connectivity Proxy in front of a Cloud Connector.
    pub proxy: Option<ProxySpec>,
    /// Tells apart different systems that share a system id. AbapSystems with the same landscape and id count as
    /// one system, in which each object has one owner.
    #[schemars(length(min = 1, max = 63))]
    pub landscape: Option<String>,
    /// How often the connection is checked.
    #[serde(default = "default_interval")]
    pub interval: GoDuration,
    /// The IANA time zone of the windows and freezes, such as Europe/Berlin.
    #[serde(default = "default_time_zone")]
    #[schemars(length(min = 1, max = 64))]
    pub time_zone: String,
    /// When the system may be changed: at any time if there are none. Outside them, checkins plan and do not write.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 32))]
    pub windows: Vec<Period>,
    /// When the system must not be changed, even within a window.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 32))]
    pub freezes: Vec<Period>,
}

fn default_sessions() -> i32 {
    4
}

fn default_interval() -> GoDuration {
    GoDuration::minutes(10)
}

fn default_time_zone() -> String {
    "UTC".into()
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ProxySpec {
    /// The proxy's URL, such as `http://proxy.example.com:3128`.
    #[schemars(length(max = 2048), regex(pattern = "^https?://[^/@]+/?$"))]
    pub url: String,
    /// A Secret with the proxy's `username` and `password`, or with the Connectivity service's `serviceKey`.
    pub secret_ref: Option<SecretRef>,
    /// The Cloud Connector's location id.
    #[schemars(length(min = 1, max = 256))]
    pub location_id: Option<String>,
}

const LOCAL_TIME: &str = "^[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?(Z|[-+][0-9]{2}:[0-9]{2})?)?$";

/// A period that recurs (schedule and duration) or happens once (from and until).
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(extend("x-kubernetes-validations" = [{
    "rule": "has(self.schedule) == has(self.duration) && has(self.from) == has(self.until) && has(self.schedule) != has(self.from)",
    "message": "give either schedule and duration, or from and until"
}]))]
pub(crate) struct Period {
    /// What messages call a freeze, such as "year-end closing".
    #[schemars(length(max = 100))]
    pub name: Option<String>,
    /// When it begins, as five cron fields: minute, hour, day of month, month, day of week. For example "0 18 * * MON-THU".
    #[schemars(length(max = 200), regex(pattern = r"^\s*(@[A-Za-z]+|\S+(\s+\S+){4})\s*$"))]
    pub schedule: Option<String>,
    /// How long it lasts from each beginning, such as 4h.
    pub duration: Option<GoDuration>,
    /// Its first day, such as 2027-12-20, or its first moment, such as 2027-12-20T18:00.
    #[schemars(regex(pattern = LOCAL_TIME))]
    pub from: Option<String>,
    /// Its last day, which is included, or the moment at which it ends.
    #[schemars(regex(pattern = LOCAL_TIME))]
    pub until: Option<String>,
}
