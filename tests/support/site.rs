//! A simulated system, a person's installation that points at it, and a repository.

use adt_sim::{Config, Logged, Moment, Sim, When};

use super::program::{Ended, Program};
use super::repo::{Repo, class_source};

pub const CART: &str = "oo/classes/zcl_cart";
pub const PRICE: &str = "oo/classes/zcl_price";
pub const REPORT: &str = "programs/programs/zshop";
pub const COLLEAGUE: &str = "COLLEAGUE";

pub struct Site {
    pub sim: Sim,
    pub program: Program,
    pub repo: Repo,
}

impl Site {
    /// An empty system, and a repository with an interface, two classes and a report.
    pub fn with(config: Config) -> Self {
        let sim = Sim::start(config).unwrap();
        let site = Self { program: Program::at(sim.url()), sim, repo: Repo::new() };
        site.repo.interface("ZIF_ITEM", "METHODS price.").program("ZSHOP", "zcl_cart=>run( ).");
        site.repo.class("ZCL_PRICE", "DATA item TYPE REF TO zif_item.").class("ZCL_CART", "zcl_price=>run( ).");
        site
    }

    pub fn fresh() -> Self {
        Self::with(Config::default())
    }

    /// The same after a first import.
    pub fn imported() -> Self {
        let site = Self::fresh();
        site.apply(&[]).exits(0);
        site
    }

    /// Changes both classes in git.
    pub fn commit(&self, marker: &str) -> &Self {
        let statement = format!("WRITE '{marker}'.");
        self.repo.class("ZCL_PRICE", &statement).class("ZCL_CART", &format!("zcl_price=>run( ). {statement}"));
        self
    }

    /// `apply --state`, counted from an empty log. Whatever its outcome, it must leave nothing of its own open.
    #[track_caller]
    pub fn apply(&self, flags: &[&str]) -> Ended {
        self.sim.reset_log();
        let ended = self.program.apply(&self.repo, &with_state(flags));
        self.assert_tidy(&ended);
        ended
    }

    /// The same, with something done while the first matching request waits.
    #[track_caller]
    pub fn apply_and(&self, flags: &[&str], at: When, meanwhile: impl FnOnce()) -> Ended {
        self.sim.reset_log();
        let gate = self.sim.hold(at, Moment::Before);
        let running = self.program.spawn_apply(&self.repo, &with_state(flags));
        assert!(gate.wait());
        meanwhile();
        gate.release();
        let ended = running.wait();
        self.assert_tidy(&ended);
        ended
    }

    pub fn plan(&self, flags: &[&str]) -> Ended {
        self.sim.reset_log();
        self.program.plan(&self.repo, &with_state(flags))
    }

    #[track_caller]
    pub fn assert_tidy(&self, ended: &Ended) {
        let ours: Vec<_> = self.sim.locks().into_iter().filter(|lock| lock.user != COLLEAGUE).collect();
        assert!(ours.is_empty(), "{ours:?} {ended}");
        assert_eq!(self.sim.violations(), [], "{ended}");
    }

    /// The requests of the last run that match, as `METHOD target`.
    pub fn sent(&self, wanted: impl Fn(&Logged) -> bool) -> Vec<String> {
        self.sim
            .requests()
            .iter()
            .filter(|request| wanted(request))
            .map(|request| format!("{} {}", request.method, request.target))
            .collect()
    }

    #[track_caller]
    pub fn assert_nothing_written(&self) {
        assert_eq!(self.sent(Logged::is_write), [""; 0]);
    }

    #[track_caller]
    pub fn assert_only_read(&self) {
        assert_eq!(self.sent(|request| request.is_write() || request.is_lock()), [""; 0]);
    }

    pub fn runs(&self, uri: &str, text: &str) -> bool {
        self.sim.active(uri).is_some_and(|source| source.contains(text))
    }

    /// A colleague saves and activates another version of a class.
    pub fn hotfix(&self, uri: &str) {
        self.sim.edit_as(COLLEAGUE, uri, &hotfix_source(uri)).unwrap();
    }
}

pub fn hotfix_source(uri: &str) -> String {
    class_source(uri.rsplit('/').next().unwrap(), "WRITE 'hotfix'.")
}

pub fn with_state<'a>(flags: &[&'a str]) -> Vec<&'a str> {
    [flags, &["--state", "state"]].concat()
}

#[track_caller]
pub fn message(ended: &Ended, key: &str) -> String {
    ended.object(key)["message"].as_str().unwrap_or_default().to_owned()
}
