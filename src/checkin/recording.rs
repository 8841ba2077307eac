//! Which changes go into a transport request, and which request. SAP is asked, and never left to invent one.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::batch::Job;
use super::concurrent::read_each;
use super::gates::summarise;
use super::run::Run;
use super::{Options, Problem, Reason, Transport, go_on};
use crate::model::text::some_of;
use crate::model::{Finding, Form, Kind, Object, ObjectKey, Outcome, Unit, position};
use crate::sap::objects::Context;
use crate::sap::{Placement, Sap, TransportCheck};

#[derive(Default)]
pub(super) struct Recording {
    pub request: Option<String>,
    /// The packages whose changes are recorded.
    recorded: BTreeSet<String>,
    /// Where each new package goes.
    placements: HashMap<String, Placement>,
}

impl Recording {
    pub fn request_for(&self, package: &str) -> Option<&str> {
        self.request.as_deref().filter(|_| self.recorded.contains(package))
    }

    pub fn context<'a>(&'a self, sap: &'a Sap, options: &Options, objects: &'a [Object], package: &str) -> Context<'a> {
        let placement = self.placements.get(package);
        Context {
            sap,
            transport: self.request_for(package),
            software_component: placement.map_or("", |placement| &placement.software_component),
            transport_layer: placement.map_or("", |placement| &placement.transport_layer),
            language_version: options.language_version,
            objects,
        }
    }
}

fn invalid(message: impl Into<String>) -> Problem {
    Problem::new(Reason::TransportInvalid, message)
}

/// The parent of a package that a job creates.
fn new_package<'a>(job: &'a Job) -> Option<Option<&'a str>> {
    match &job.object.form {
        Form::Package { parent } if job.step.work.is_creation() => Some(parent.as_deref()),
        _ => None,
    }
}

impl Run<'_> {
    /// Settles the request for these jobs, making it if asked to. Nothing else is written.
    pub(super) async fn settle_recording(&mut self, jobs: &[&Job<'_>]) -> Result<Recording, Problem> {
        self.require_packages(jobs).await?;
        let (mut recording, checks) = self.ask_what_is_recorded(jobs).await?;
        let recorded = jobs.iter().filter(|job| recording.recorded.contains(job.package()));
        // SAP lists our open requests only for a package that exists.
        let Some(first) = recorded.min_by_key(|job| recording.placements.contains_key(job.package())) else {
            return Ok(recording);
        };
        // A lost answer leaves a request whose number we never saw. The first two words of its text find it again.
        let revision = self.options.revision.as_deref().unwrap_or_default();
        let text: String =
            format!("abap-checkin {} {revision}", self.repository.package).trim().chars().take(60).collect();
        let (uri, package) = (first.uri(&Unit::Main), first.package());
        recording.request = match &self.options.transport {
            Transport::Request(number) => Some(self.validate(number).await?),
            Transport::Create => self.earlier_request(&text, checks.values()).await?,
            Transport::None => None,
        };
        self.refuse_other_holders(jobs, &checks, recording.request.as_deref())?;
        if recording.request.is_none() {
            let message = format!(
                "changes to {} need a transport request. Name one, have one created, or use a local package ($NAME, or software component LOCAL)",
                some_of(&recording.recorded, 3, ", ")
            );
            match (&self.options.transport, self.options.dry_run) {
                (Transport::Create, true) => {}
                (Transport::Create, false) => {
                    recording.request = Some(self.create_request(&uri, package, &text).await?)
                }
                (_, true) => self.board.report.findings.push(Finding::warning(message)),
                (_, false) => return Err(invalid(message)),
            }
        }
        self.board.report.transport.clone_from(&recording.request);
        self.ledger.target.transport.clone_from(&recording.request);
        Ok(recording)
    }

    /// A gCTS tree, or a selection, can put a new object into a package that the run does not bring along.
    async fn require_packages(&self, jobs: &[&Job<'_>]) -> Result<(), Problem> {
        let is_ours =
            |package: &&str| position(&self.repository.objects, &ObjectKey::new(Kind::DEVC, package)).is_some();
        let homes = jobs.iter().filter(|job| job.step.work.is_creation()).map(|job| job.package());
        let mut missing = Vec::new();
        for package in homes.filter(|package| !is_ours(package)).collect::<BTreeSet<_>>() {
            if package != "$TMP" && self.sap.placement(package).await?.is_none() {
                let message = format!("the package {package} is neither in the checkin nor in SAP. Create it in SAP");
                missing.push(Problem::new(Reason::RequirementsNotMet, message));
            }
        }
        summarise(&missing)
    }

    /// Returns SAP's transport check of each job that can have one, by the job's position.
    async fn ask_what_is_recorded(
        &self,
        jobs: &[&Job<'_>],
    ) -> Result<(Recording, BTreeMap<usize, TransportCheck>), Problem> {
        let (sap, mut recording) = (self.sap, Recording::default());
        let new_packages: BTreeMap<_, _> =
            jobs.iter().filter_map(|job| Some((job.package(), new_package(job)?))).collect();
        let known_local = |job: &Job| job.state().locks.first().is_some_and(|lock| lock.local);
        let local: BTreeSet<_> = jobs.iter().filter(|job| known_local(job)).map(|job| job.package()).collect();
        let mut samples = BTreeMap::new();
        for (number, job) in jobs
            .iter()
            .enumerate()
            .filter(|(_, job)| !new_packages.contains_key(job.package()) && !local.contains(job.package()))
        {
            samples.entry(job.package()).or_insert(number);
        }
        let mut checks = self.check(jobs, samples.values().copied().collect()).await?;
        recording.recorded.extend(
            checks.iter().filter(|(_, check)| check.recorded).map(|(&number, _)| jobs[number].package().to_owned()),
        );
        let rest = (0..jobs.len())
            .filter(|number| recording.recorded.contains(jobs[*number].package()) && !checks.contains_key(number));
        checks.extend(self.check(jobs, rest.collect()).await?);

        let mut parents = HashMap::new();
        for &package in new_packages.keys() {
            let lineage = std::iter::successors(Some(package), |name| new_packages.get(name).copied().flatten())
                .take(new_packages.len() + 1);
            let existing = lineage.last().filter(|top| !new_packages.contains_key(top));
            if let Some(parent) = existing.filter(|parent| !parents.contains_key(parent)) {
                let missing = || {
                    Problem::new(
                        Reason::RequirementsNotMet,
                        format!("the parent package {parent} does not exist. Create it, or name another parent"),
                    )
                };
                let placement = sap.placement(parent).await?.ok_or_else(missing)?;
                let uri = jobs
                    .iter()
                    .find(|job| job.package() == package)
                    .map(|job| job.uri(&Unit::Main))
                    .unwrap_or_default();
                parents.insert(parent, (placement, sap.check_transport(&uri, parent, true).await?.recorded));
            }
            let (placement, recorded) = place(package, existing.and_then(|parent| parents.get(parent)), self.options);
            recording.placements.insert(package.to_owned(), placement);
            recording.recorded.extend(recorded.then(|| package.to_owned()));
        }
        Ok((recording, checks))
    }

    async fn check(&self, jobs: &[&Job<'_>], numbers: Vec<usize>) -> Result<BTreeMap<usize, TransportCheck>, Problem> {
        let (sap, asked) = (self.sap, &numbers);
        let checks = read_each(sap, asked.len(), |number| async move {
            let job = jobs[asked[number]];
            sap.check_transport(&job.uri(&Unit::Main), job.package(), job.step.work.is_creation()).await
        });
        Ok(asked.iter().copied().zip(checks.await?).collect())
    }

    async fn validate(&self, number: &str) -> Result<String, Problem> {
        let user = &self.sap.identity.user;
        let objection = match self.sap.transport_request(number).await? {
            None => "does not exist. Check the number".to_owned(),
            Some(request) if request.number != number => format!("is a task. Name its request, {}", request.number),
            Some(request) if !request.modifiable => "is released. Name a modifiable request".to_owned(),
            Some(request) if !request.workbench => "is not a workbench request. Name one that is".to_owned(),
            Some(request)
                if request.owner != *user
                    && !request.tasks.iter().any(|task| task.modifiable && task.owner == *user) =>
            {
                format!("belongs to {} and has no open task for {user}. Add one in transaction SE09", request.owner)
            }
            Some(request) => return Ok(request.number),
        };
        Err(invalid(format!("the transport request {number} {objection}")))
    }

    /// The request that an earlier run made, while it is open.
    async fn earlier_request<'c>(
        &self,
        text: &str,
        checks: impl Iterator<Item = &'c TransportCheck>,
    ) -> Result<Option<String>, Problem> {
        let listed = checks.flat_map(|check| check.holders.iter().chain(&check.candidates));
        let named: BTreeSet<_> = listed
            .filter(|request| {
                request.text.split(' ').take(2).eq(text.split(' ').take(2)) && request.owner == self.sap.identity.user
            })
            .map(|request| &request.number)
            .collect();
        for number in self.ledger.target.transport.iter().chain(named) {
            if self.sap.transport_request(number).await?.is_some_and(|request| request.modifiable) {
                return Ok(Some(number.clone()));
            }
        }
        Ok(None)
    }

    async fn create_request(&mut self, uri: &str, package: &str, text: &str) -> Result<String, Problem> {
        let before = self.sap.check_transport(uri, package, true).await?;
        if let Some(number) = self.earlier_request(text, [&before].into_iter()).await? {
            return Ok(number);
        }
        go_on(self.host)?;
        match self.sap.create_transport(uri, package, text).await {
            Ok(number) => Ok(number),
            Err(error) => {
                let after = self.sap.check_transport(uri, package, true).await?;
                let made = self.earlier_request(text, [&after].into_iter()).await?;
                made.ok_or_else(|| {
                    Problem::from_sap(
                        &error,
                        if error.is_passing() { Reason::SystemError } else { Reason::TransportInvalid },
                    )
                })
            }
        }
    }

    /// A transport lock outlasts any session, and LOCK succeeds in spite of it.
    fn refuse_other_holders(
        &mut self,
        jobs: &[&Job],
        checks: &BTreeMap<usize, TransportCheck>,
        ours: Option<&str>,
    ) -> Result<(), Problem> {
        let mut problems = Vec::new();
        for (number, job) in jobs.iter().enumerate() {
            let check = checks.get(&number);
            let by_lock: Vec<_> = job.state().locks.iter().filter_map(|lock| lock.request.clone()).collect();
            let by_check = check
                .into_iter()
                .flat_map(|check| &check.holders)
                .map(|holder| (holder.number.clone(), holder.owner.clone()));
            let unnamed = self.options.dry_run && self.options.transport == Transport::None;
            let other =
                by_lock.into_iter().chain(by_check).find(|(holder, _)| Some(holder.as_str()) != ours && !unnamed);
            let held = other.map(|(holder, owner)| {
                format!("it is recorded in the open request {holder} of {owner}. Use that request, or have it released")
            });
            if let Some(message) =
                held.or_else(|| check?.refusal.as_ref().map(|why| format!("SAP will not record it: {why}")))
            {
                self.board.settle(&job.object.key, Outcome::Blocked, message.clone());
                problems.push(invalid(message).about(&job.object.key));
            }
        }
        summarise(&problems)
    }

    /// Releases the request that holds our changes: its tasks first, as SAP demands.
    pub(super) async fn release_request(&mut self) -> Result<(), Problem> {
        let Some(number) = self.ledger.target.transport.clone() else { return Ok(()) };
        let mut objections = Vec::new();
        if let Some(request) = self.sap.transport_request(&number).await?.filter(|request| request.modifiable) {
            // Somebody else's task is theirs to release, and until then SAP refuses the request.
            let tasks = request
                .tasks
                .iter()
                .filter(|task| task.modifiable && !task.empty && task.owner == self.sap.identity.user);
            for next in tasks.map(|task| &task.number).chain([&number]) {
                go_on(self.host)?;
                objections
                    .extend(self.sap.release_transport(next).await.unwrap_or_else(|error| Some(error.to_string())));
            }
            self.board.report.transport = Some(number.clone());
            if self.sap.transport_request(&number).await?.is_none_or(|request| request.modifiable) {
                return Err(Problem::new(
                    Reason::ReleaseFailed,
                    format!("the transport request {number} is not released: {}", objections.join("; ")),
                ));
            }
        }
        self.ledger.target.transport = None;
        Ok(())
    }
}

/// Where a new package goes, and whether its changes are recorded. `above` is its nearest ancestor in SAP.
fn place(package: &str, above: Option<&(Placement, bool)>, options: &Options) -> (Placement, bool) {
    const LOCAL: &str = "LOCAL";
    if package.starts_with('$') {
        return (Placement { software_component: LOCAL.into(), ..Placement::default() }, false);
    }
    let inherited = above
        .map(|(placement, _)| placement.clone())
        .unwrap_or_else(|| Placement { software_component: "HOME".into(), ..Placement::default() });
    let software_component = options.software_component.clone().unwrap_or(inherited.software_component);
    let recorded = match above {
        Some((parent, recorded)) if parent.software_component == software_component => *recorded,
        _ => software_component != LOCAL,
    };
    let transport_layer = options.transport_layer.clone().unwrap_or(inherited.transport_layer);
    (Placement { software_component, transport_layer, ..Placement::default() }, recorded)
}
