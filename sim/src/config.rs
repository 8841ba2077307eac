//! What a simulated system is started with.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use crate::Switches;

/// The release that the system behaves like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Profile {
    /// S/4HANA on premise, `SAP_BASIS` 7.58
    #[default]
    S4,
    /// NetWeaver 7.52: fewer types, older media types, no deletion service
    Nw752,
    /// The BTP ABAP environment: OAuth, no programs, no SQL on SAP's tables
    Btp,
}

/// Settings of a simulated system. Start from `Config::default()`.
#[derive(Clone, Debug)]
pub struct Config {
    /// Where to listen. Default: a free port on loopback.
    pub listen: SocketAddr,
    /// Names and passwords. Default: `DEVELOPER` and `COLLEAGUE`, both with `secret`.
    pub users: Vec<(String, String)>,
    /// The release to behave like.
    pub profile: Profile,
    /// The least time that a request takes.
    pub latency: Duration,
    /// Behaviours that are uncertain or vary between systems.
    pub switches: Switches,
    /// Default: `DEV`. An empty one is derived from the port.
    pub system_id: String,
    /// The only client. Default: `001`.
    pub client: String,
    /// How long a session may be idle. Default: 30 minutes.
    pub idle_timeout: Duration,
    /// Security sessions for each user; a further logon gets no session cookie. Default: no limit.
    pub session_limit: Option<usize>,
    /// Hours by which the times in database tables are ahead of UTC. Default: 1.
    pub zone_hours: i8,
    /// More classic dictionary objects than this in one activation are a violation. Default: 20.
    pub dictionary_batch_limit: usize,
    /// Id and secret of the OAuth client on BTP. Default: `sim-client` and `sim-secret`.
    pub oauth_client: (String, String),
    /// How long an access token lasts. Default: one hour.
    pub token_lifetime: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 0).into(),
            users: ["DEVELOPER", "COLLEAGUE"].map(|name| (name.to_owned(), "secret".to_owned())).into(),
            profile: Profile::S4,
            latency: Duration::ZERO,
            switches: Switches::default(),
            system_id: "DEV".into(),
            client: "001".into(),
            idle_timeout: Duration::from_secs(1800),
            session_limit: None,
            zone_hours: 1,
            dictionary_batch_limit: 20,
            oauth_client: ("sim-client".into(), "sim-secret".into()),
            token_lifetime: Duration::from_secs(3600),
        }
    }
}
