//! Runs one simulated SAP system until the process is ended.

use std::net::SocketAddr;
use std::process::ExitCode;
use std::time::Duration;

use adt_sim::{Config, Profile, Sim, Switches};
use clap::Parser;
use clap::builder::{PossibleValue, PossibleValuesParser};

/// A strict, stateful simulator of SAP's ADT REST API.
///
/// It serves client 001 and prints its base URL as the first line. Scripts steer it without logon under /_sim/,
/// so keep it on loopback.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// Address to listen on; port 0 picks a free one
    #[arg(long, default_value = "127.0.0.1:0", value_name = "ADDRESS")]
    listen: SocketAddr,
    /// A user who can log on [default: DEVELOPER:secret and COLLEAGUE:secret]
    #[arg(long = "user", value_name = "NAME:PASSWORD", value_parser = user)]
    users: Vec<(String, String)>,
    /// The least time that each request takes, such as 20ms
    #[arg(long, default_value = "0ms", value_parser = duration)]
    latency: Duration,
    /// The release to behave like
    #[arg(long, value_enum, default_value = "s4")]
    profile: Profile,
    /// The three-character system id [default: derived from the port]
    #[arg(long, value_name = "SID", value_parser = system_id)]
    system_id: Option<String>,
    /// Take the other side of a behaviour that is uncertain or varies between systems
    #[arg(long = "switch", value_name = "NAME", value_parser = switch_names())]
    switches: Vec<String>,
}

fn user(text: &str) -> Result<(String, String), &'static str> {
    let (name, password) = text.split_once(':').filter(|(name, _)| !name.is_empty()).ok_or("write NAME:PASSWORD")?;
    Ok((name.to_owned(), password.to_owned()))
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let parsed = text.parse::<jiff::SignedDuration>().ok().and_then(|signed| signed.try_into().ok());
    parsed.ok_or("write a duration with its unit, such as 20ms")
}

fn system_id(text: &str) -> Result<String, &'static str> {
    let valid = text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    valid.then(|| text.to_uppercase()).ok_or("write three letters or digits")
}

fn switch_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Switches::ALL.iter().map(|(name, help)| PossibleValue::new(*name).help(help.trim())))
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut config = Config {
        listen: arguments.listen,
        latency: arguments.latency,
        profile: arguments.profile,
        system_id: arguments.system_id.unwrap_or_default(),
        ..Config::default()
    };
    if !arguments.users.is_empty() {
        config.users = arguments.users;
    }
    for name in &arguments.switches {
        config.switches.turn_on(name);
    }
    match Sim::start(config) {
        Ok(sim) => {
            println!("{}", sim.url());
            loop {
                std::thread::park();
            }
        }
        Err(error) => {
            eprintln!("adt-sim: cannot listen on {}: {error}", arguments.listen);
            ExitCode::FAILURE
        }
    }
}
