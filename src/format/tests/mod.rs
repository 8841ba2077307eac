//! Hand-written trees, read through the module's one entry point.

mod abapgit;
mod aff;
mod contents;
mod faults;
mod gcts;
mod robustness;
mod samples;
mod shop;

use super::{Options, read};
use crate::model::{File, Finding, Object, Repository, Selection, Tree};

/// A tree under construction.
#[derive(Clone, Default)]
struct Files(Tree);

impl Files {
    /// An abapGit repository with these fields in `.abapgit.xml`.
    fn abapgit(settings: &str) -> Self {
        let xml = format!(
            "<asx:abap xmlns:asx=\"http://www.sap.com/abapxml\">\n<asx:values>\n<DATA>\n{settings}\n</DATA></asx:values></asx:abap>"
        );
        Self::default().with(".abapgit.xml", xml)
    }

    fn standard() -> Self {
        Self::abapgit(&fields("MASTER_LANGUAGE=E;STARTING_FOLDER=/src/"))
    }

    fn with(self, path: &str, bytes: impl AsRef<[u8]>) -> Self {
        self.with_file(path, File::Data(bytes.as_ref().to_vec().into()))
    }

    fn with_file(mut self, path: &str, file: File) -> Self {
        self.0.files.insert(path.into(), file);
        self
    }

    fn without(mut self, path: &str) -> Self {
        assert!(self.0.files.remove(path).is_some(), "{path}");
        self
    }

    /// An abapGit metadata file with these blocks.
    fn xml(self, path: &str, blocks: &[String]) -> Self {
        let open = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<abapGit version=\"v1.0.0\">\n<asx:abap xmlns:asx=\"http://www.sap.com/abapxml\">";
        self.with(path, format!("{open}\n<asx:values>\n{}\n</asx:values></asx:abap></abapGit>\n", blocks.join("\n")))
    }

    /// An abapGit class, such as `src/zcl_a`.
    fn class(self, stem: &str) -> Self {
        self.xml(&format!("{stem}.clas.xml"), &[]).with(&format!("{stem}.clas.abap"), "CLASS a DEFINITION.\nENDCLASS.")
    }

    /// An AFF metadata file with these fields after its header.
    fn json(self, path: &str, description: &str, rest: &str) -> Self {
        let header = format!(r#""header": {{"description": "{description}", "originalLanguage": "en"}}"#);
        self.with(
            path,
            format!("{{\n\"formatVersion\": \"1\",\n{header}{}\n{rest}\n}}\n", if rest.is_empty() { "" } else { "," }),
        )
    }

    fn read_with(self, options: &Options) -> Result<Repository, Vec<Finding>> {
        read(self.0, options)
    }

    fn read(self) -> Repository {
        self.read_with(&into("zshop")).unwrap()
    }

    /// The one error, as a person sees it.
    fn error(self) -> String {
        self.error_with(&into("zshop"))
    }

    fn error_with(self, options: &Options) -> String {
        let findings = self.read_with(options).unwrap_err();
        let errors: Vec<_> = findings.iter().filter(|finding| finding.is_error()).map(ToString::to_string).collect();
        assert_eq!(errors.len(), 1, "{errors:#?}");
        errors.concat()
    }
}

fn into(package: &str) -> Options {
    Options { package: Some(package.into()), ..Options::default() }
}

fn selecting(include: &[&str], exclude: &[&str]) -> Options {
    let owned = |patterns: &[&str]| patterns.iter().map(ToString::to_string).collect::<Vec<_>>();
    Options { selection: Selection::new(&owned(include), &owned(exclude)).unwrap(), ..into("zshop") }
}

fn pairs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split(';').filter_map(|pair| pair.split_once('='))
}

/// Elements from `A=1;B=2`, one on each line.
fn fields(text: &str) -> String {
    pairs(text).map(|(name, value)| format!("<{name}>{value}</{name}>")).collect::<Vec<_>>().join("\n")
}

fn wrap(name: &str, inner: &[String]) -> String {
    format!("<{name}>{}</{name}>", inner.join("\n"))
}

fn row(name: &str, text: &str) -> String {
    wrap(name, &[fields(text)])
}

fn table(name: &str, rows: &[&str]) -> String {
    wrap(name, &rows.iter().map(|text| row("item", text)).collect::<Vec<_>>())
}

fn object<'a>(repository: &'a Repository, key: &str) -> &'a Object {
    repository.objects.iter().find(|object| object.key.to_string() == key).unwrap_or_else(|| panic!("{key} is missing"))
}

fn part(repository: &Repository, key: &str, id: &str) -> String {
    object(repository, key).content(&id.parse().unwrap()).unwrap_or_else(|| panic!("{key} has no {id}")).render().into()
}

/// Each object as `TYPE/NAME in PACKAGE`, and each package with its parent.
fn places(repository: &Repository) -> Vec<String> {
    let place = |object: &Object| match &object.form {
        crate::model::Form::Package { parent } => format!("{} in {}", object.key, parent.as_deref().unwrap_or("-")),
        _ => format!("{} in {}", object.key, object.package),
    };
    repository.objects.iter().map(place).collect()
}

fn notes(repository: &Repository) -> String {
    repository.findings.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

/// All that reaches SAP or a report, without the names of files.
fn meaning(object: &Object) -> String {
    let parts: Vec<_> = object.parts.iter().map(|(id, part)| format!("{id}:\n{}", part.content.render())).collect();
    format!("{} {} {:?} {:?}\n{}", object.key, object.package, object.form, object.support, parts.join("\n"))
}

#[track_caller]
fn assert_has(text: &str, expected: &[&str]) {
    for piece in expected {
        assert!(text.contains(piece), "{piece:?} is not in:\n{text}");
    }
}
