//! A spec in the engine's terms, with names in SAP's spelling. No I/O.

use super::halt::{Cause, Halt};
use super::sources::Located;
use crate::api::{CheckinSpec, FormatChoice};
use crate::checkin::{Atc, Gcts, Options, Transport};
use crate::format;
use crate::model::{Format, Selection, Strategy, package_name, request_number};

fn invalid(field: &str) -> impl Fn(String) -> Halt {
    move |error| Cause::InvalidSpec.because(format!("spec.{field}: {error}"))
}

fn upper(typed: &Option<String>) -> Option<String> {
    typed.as_ref().map(|typed| typed.trim().to_ascii_uppercase())
}

pub(super) fn reading(spec: &CheckinSpec) -> Result<format::Options, Halt> {
    Ok(format::Options {
        format: match spec.format {
            FormatChoice::Auto => None,
            FormatChoice::AbapGit => Some(Format::AbapGit),
            FormatChoice::Aff => Some(Format::Aff),
            FormatChoice::Gcts => Some(Format::Gcts),
        },
        package: spec.package.as_deref().map(package_name).transpose().map_err(invalid("package"))?,
        selection: Selection::new(&spec.include, &spec.exclude).map_err(invalid("include or exclude"))?,
    })
}

/// All that the spec alone decides. The caller adds what depends on the revision, the time and the annotations.
pub(super) fn running(spec: &CheckinSpec) -> Result<Options, Halt> {
    let (defaults, verify) = (Options::default(), spec.verify.clone().unwrap_or_default());
    let number = |chosen: Option<i32>, default| chosen.and_then(|it| it.max(1).try_into().ok()).unwrap_or(default);
    let transport = match spec.transport.as_ref().map(|transport| (&transport.request, transport.create)) {
        Some((Some(request), _)) => Transport::Request(request_number(request).map_err(invalid("transport.request"))?),
        Some((None, true)) => Transport::Create,
        _ => Transport::None,
    };
    let parent = spec.parent_package.as_deref().map(package_name).transpose().map_err(invalid("parentPackage"))?;
    Ok(Options {
        selection: reading(spec)?.selection,
        transport,
        release_transport: spec.transport.as_ref().is_some_and(|transport| transport.release),
        parent_package: parent,
        software_component: upper(&spec.software_component),
        transport_layer: upper(&spec.transport_layer),
        language_version: spec.abap_language_version,
        dry_run: spec.dry_run,
        activate: spec.activate,
        publish: spec.publish,
        approval: spec.approval,
        on_drift: spec.on_drift,
        on_failure: spec.on_failure,
        on_unsupported: spec.on_unsupported,
        adopt: spec.adopt,
        prune: spec.prune,
        unit_tests: verify.unit_tests.map(|tests| tests.risk_level),
        atc: verify.atc.map(|atc| Atc { variant: upper(&atc.variant), fail_on_priority: atc.fail_on_priority }),
        syntax_check: verify.syntax_check,
        // Whether the plan will have to wait for somebody to read it is known only once it is made.
        diffs: true,
        full_compare_interval: spec.full_compare_interval.0,
        dictionary_batch: number(spec.dictionary_batch, defaults.dictionary_batch),
        max_locks: number(spec.max_locks, defaults.max_locks),
        ..defaults
    })
}

pub(super) fn gcts(spec: &CheckinSpec, located: &Located) -> Result<Option<Gcts>, Halt> {
    if spec.strategy != Strategy::Gcts {
        return Ok(None);
    }
    let settings = spec.gcts.clone().unwrap_or_default();
    let (Some(url), Some((_, commit))) = (&located.url, located.revision.rsplit_once(':')) else {
        return Err(invalid("strategy")("Gcts needs a git commit: use git or a GitRepository".into()));
    };
    Ok(Some(Gcts {
        url: settings.url.unwrap_or_else(|| url.clone()),
        commit: commit.to_owned(),
        branch: located.branch.clone(),
        repository: settings.repository,
        create_on_vsid: upper(&settings.create_on_vsid),
    }))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::model::{LanguageVersion, OnFailure, RiskLevel};

    fn spec(mut fields: serde_json::Value) -> CheckinSpec {
        fields["systemRef"] = json!({"name": "dev"});
        serde_json::from_value(fields).unwrap()
    }

    #[test]
    fn a_bare_spec_has_the_command_lines_defaults() {
        let options = Options { diffs: false, ..running(&spec(json!({}))).unwrap() };
        assert_eq!(format!("{options:?}"), format!("{:?}", Options::default()));
    }

    #[test]
    fn choices_reach_the_engine_in_saps_spelling() {
        let it = running(&spec(json!({
            "parentPackage": "zroot", "softwareComponent": "home", "transportLayer": "zdev",
            "abapLanguageVersion": "KeyUser", "activate": false, "publish": true, "adopt": true, "onFailure": "Leave",
            "verify": {"unitTests": {}, "atc": {"variant": "zstrict"}, "syntaxCheck": true},
            "dictionaryBatch": 7, "maxLocks": 9, "fullCompareInterval": "2m",
        })))
        .unwrap();
        let names = [it.parent_package, it.software_component, it.transport_layer];
        assert_eq!(names.map(Option::unwrap), ["ZROOT", "HOME", "ZDEV"]);
        assert_eq!((it.language_version, it.on_failure), (Some(LanguageVersion::KeyUser), OnFailure::Leave));
        assert_eq!([it.activate, it.publish, it.adopt, it.syntax_check], [false, true, true, true]);
        assert_eq!(it.unit_tests, Some(RiskLevel::Harmless));
        assert_eq!(it.atc, Some(Atc { variant: Some("ZSTRICT".into()), fail_on_priority: 2 }));
        assert_eq!((it.dictionary_batch, it.max_locks, it.full_compare_interval.as_secs()), (7, 9, 120));
    }
}
