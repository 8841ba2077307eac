//! The write test's package: its names, and its samples as a repository.

use std::hash::{BuildHasher, RandomState};
use std::str::FromStr;

use super::Options;
use super::samples::{self, SAMPLES, Sample};
use crate::format;
use crate::model::{File, Kind, Object, ObjectKey, Repository, Support, Tree, position};
use crate::sap::{Sap, objects};

/// View entities came with this release of `SAP_BASIS`.
const VIEW_ENTITIES: u32 = 755;
const JOBS: &str = "applicationjob/catalogs";
const JOB_METHODS: &str = "\n  METHOD if_apj_dt_exec_object~get_parameters.\n  ENDMETHOD.\n  \
                           METHOD if_apj_rt_exec_object~execute.\n  ENDMETHOD.";
const ALPHABET: &[u8; 36] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// Four letters or digits in the name of everything that a write test makes. A type group's name has room for no more.
#[derive(Clone)]
pub(crate) struct ScratchId(String);

impl ScratchId {
    pub fn random() -> Self {
        let random = RandomState::new();
        Self((0..4).map(|place| char::from(ALPHABET[(random.hash_one(place) % 36) as usize])).collect())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for ScratchId {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let id = typed.trim().to_ascii_uppercase();
        let is_valid = id.len() == 4 && id.bytes().all(|byte| ALPHABET.contains(&byte));
        if is_valid { Ok(Self(id)) } else { Err("use four letters or digits".into()) }
    }
}

pub(super) struct Scratch {
    pub package: String,
    pub parent: Option<String>,
    id: ScratchId,
    /// The placeholders that depend on the release, with their texts.
    dialect: [(&'static str, &'static str); 5],
}

impl Scratch {
    pub fn new(sap: &Sap, release: Option<u32>, options: &Options) -> Self {
        // The cloud has no `$` packages. Its local ones lie below ZLOCAL.
        let cloud = sap.discovery.is_cloud();
        let (define_view, unmanaged) = if cloud || release >= Some(VIEW_ENTITIES) {
            ("define root view entity", "unmanaged")
        } else if sap.discovery.has("bo/behaviordefinitions") {
            ("@AbapCatalog.sqlViewName: 'ZDOC_{ID}_VIEW'\ndefine root view", "implementation unmanaged")
        } else {
            ("@AbapCatalog.sqlViewName: 'ZDOC_{ID}_VIEW'\ndefine view", "implementation unmanaged")
        };
        let where_offered = |collection, text| if sap.discovery.has(collection) { text } else { "" };
        let dialect = [
            ("{define view}", define_view),
            ("{unmanaged}", unmanaged),
            ("{event}", where_offered("businessservices/evtbevb", "\n  event changed;")),
            ("{job}", where_offered(JOBS, "\n    INTERFACES: if_apj_dt_exec_object, if_apj_rt_exec_object.")),
            ("{job methods}", where_offered(JOBS, JOB_METHODS)),
        ];
        Self {
            package: format!("{}ZDOC_{}", if cloud { "" } else { "$" }, options.scratch_id.0),
            parent: options.scratch_parent.clone().or_else(|| cloud.then(|| "ZLOCAL".into())),
            id: options.scratch_id.clone(),
            dialect,
        }
    }

    pub fn fill(&self, template: &str, revision: u8) -> String {
        let header = |description: &str| {
            format!(r#""formatVersion": "1", "header": {{"description": "{description}", "originalLanguage": "en"}}"#)
        };
        let text = template.replace("{header}", &header("Write test")).replace("{header n}", &header("Write test {n}"));
        let text = self.dialect.iter().fold(text, |text, (placeholder, words)| text.replace(placeholder, words));
        let text = text.replace("{ID}", &self.id.0).replace("{id}", &self.id.0.to_ascii_lowercase());
        text.replace("{n}", &revision.to_string())
    }

    pub fn key(&self, sample: &Sample) -> ObjectKey {
        match Kind::of(sample.kind) {
            Kind::DEVC => ObjectKey::new(Kind::DEVC, &self.package),
            kind => ObjectKey::new(kind, &self.fill(sample.name, 0)),
        }
    }

    /// The package with those samples, read as any user's repository would be.
    pub fn repository<'a>(
        &self,
        wanted: impl IntoIterator<Item = &'a Sample>,
        revision: u8,
    ) -> Result<Repository, String> {
        let asx = |values: &str| {
            format!(r#"<asx:abap xmlns:asx="http://www.sap.com/abapxml"><asx:values>{values}</asx:values></asx:abap>"#)
        };
        let mut tree = Tree::default();
        let mut add = |path: &str, text: &str| {
            let path = self.fill(path, revision).to_ascii_lowercase();
            tree.files.insert(path, File::Data(self.fill(text, revision).into()));
        };
        let settings = "<DATA><MASTER_LANGUAGE>E</MASTER_LANGUAGE><STARTING_FOLDER>/src/</STARTING_FOLDER></DATA>";
        add(".abapgit.xml", &asx(settings));
        for sample in wanted.into_iter().chain([&samples::PACKAGE]) {
            let stem = format!("src/{}.{}", sample.name, sample.kind);
            if sample.metadata.starts_with('{') {
                add(&format!("{stem}.json"), sample.metadata);
            } else {
                add(
                    &format!("{stem}.xml"),
                    &format!(r#"<abapGit version="v1.0.0">{}</abapGit>"#, asx(sample.metadata)),
                );
            }
            sample.files.iter().for_each(|(suffix, text)| add(&format!("{stem}.{suffix}"), text));
        }
        let options = format::Options { package: Some(self.package.clone()), ..format::Options::default() };
        format::read(tree, &options).map_err(|findings| {
            format!("the write test's own objects are unreadable: {}", crate::model::text::some_of(findings, 3, "; "))
        })
    }

    /// Every sample with its object, as that system can take it.
    pub fn objects(&self, sap: &Sap, revision: u8) -> Result<Vec<(&'static Sample, Object)>, String> {
        let repository = self.repository(SAMPLES, revision)?;
        let adapted = |sample| {
            let mut object = repository.objects[position(&repository.objects, &self.key(sample))?].clone();
            match objects::driver(object.key.kind) {
                Some(driver) => driver.adapt(&sap.discovery, &mut object),
                None => object.support = Support::Unsupported("this program cannot write the type".into()),
            }
            Some((sample, object))
        };
        Ok(SAMPLES.iter().filter_map(adapted).collect())
    }
}
