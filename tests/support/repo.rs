//! Builds abapGit trees in a temporary folder.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

/// An abapGit repository with its objects in `src/` and the PREFIX folder logic.
///
/// An object's name may have folders in front, as in `core/ZCL_CART`. Adding an object again replaces it.
pub struct Repo {
    folder: TempDir,
}

impl Default for Repo {
    fn default() -> Self {
        Self::new()
    }
}

impl Repo {
    /// A repository that holds only its root package.
    pub fn new() -> Self {
        let repo = Self { folder: TempDir::new().unwrap() };
        let settings = "<DATA><MASTER_LANGUAGE>E</MASTER_LANGUAGE><STARTING_FOLDER>/src/</STARTING_FOLDER>\
                        <FOLDER_LOGIC>PREFIX</FOLDER_LOGIC></DATA>";
        repo.file(".abapgit.xml", format!("{DECLARATION}{}\n", asx(settings))).package("", "Test package");
        repo
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Writes any file, by its path from the repository's root.
    pub fn file(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// Writes one file of an object, such as the `testclasses.abap` of a `clas`.
    pub fn part(&self, kind: &str, name: &str, suffix: &str, content: impl AsRef<[u8]>) -> &Self {
        self.file(&format!("{}.{suffix}", stem(kind, name)), content)
    }

    /// Writes an object's XML file around what belongs inside `asx:values`.
    pub fn metadata(&self, kind: &str, name: &str, values: &str) -> &Self {
        self.part(kind, name, "xml", serialized(kind, values))
    }

    /// Describes the package of a folder below `src`.
    pub fn package(&self, folder: &str, description: &str) -> &Self {
        let values = format!("<DEVC><CTEXT>{description}</CTEXT></DEVC>");
        self.file(&format!("src/{folder}/package.devc.xml"), serialized("devc", &values))
    }

    /// A class with one static method `run` that holds the given statements.
    pub fn class(&self, name: &str, statements: &str) -> &Self {
        self.class_with_source(name, &class_source(bare(name), statements))
    }

    pub fn class_with_source(&self, name: &str, source: &str) -> &Self {
        let values = format!(
            "<VSEOCLASS><CLSNAME>{}</CLSNAME><LANGU>E</LANGU><DESCRIPT>Test class</DESCRIPT><STATE>1</STATE>\
             <CLSCCINCL>X</CLSCCINCL><FIXPT>X</FIXPT><UNICODE>X</UNICODE></VSEOCLASS>",
            bare(name).to_uppercase()
        );
        self.metadata("clas", name, &values).part("clas", name, "abap", source)
    }

    /// An interface that holds the given declarations.
    pub fn interface(&self, name: &str, declarations: &str) -> &Self {
        let values = format!(
            "<VSEOINTERF><CLSNAME>{}</CLSNAME><LANGU>E</LANGU><DESCRIPT>Test interface</DESCRIPT>\
             <EXPOSURE>2</EXPOSURE><STATE>1</STATE><UNICODE>X</UNICODE></VSEOINTERF>",
            bare(name).to_uppercase()
        );
        let source = format!("INTERFACE {} PUBLIC.\n  {declarations}\nENDINTERFACE.\n", bare(name).to_lowercase());
        self.metadata("intf", name, &values).part("intf", name, "abap", source)
    }

    /// A report that holds the given statements.
    pub fn program(&self, name: &str, statements: &str) -> &Self {
        self.prog(name, "1", &format!("REPORT {}.\n{statements}\n", bare(name).to_lowercase()))
    }

    /// A program include.
    pub fn include(&self, name: &str, source: &str) -> &Self {
        self.prog(name, "I", source)
    }

    fn prog(&self, name: &str, program_type: &str, source: &str) -> &Self {
        let values = format!(
            "<PROGDIR><NAME>{}</NAME><SUBC>{program_type}</SUBC><RLOAD>E</RLOAD><FIXPT>X</FIXPT><UCCHECK>X</UCCHECK>\
             </PROGDIR><TPOOL><item><ID>R</ID><ENTRY>Test program</ENTRY><LENGTH>12</LENGTH></item></TPOOL>",
            bare(name).to_uppercase()
        );
        self.metadata("prog", name, &values).part("prog", name, "abap", source)
    }

    /// A transparent table with the key `CLIENT` and the given columns of characters, each with its length.
    pub fn table(&self, name: &str, columns: &[(&str, u32)]) -> &Self {
        let column = |(name, length): &(&str, u32)| {
            format!(
                "<DD03P><FIELDNAME>{name}</FIELDNAME><ADMINFIELD>0</ADMINFIELD><INTTYPE>C</INTTYPE>\
                 <INTLEN>{:06}</INTLEN><DATATYPE>CHAR</DATATYPE><LENG>{length:06}</LENG><MASK>  CHAR</MASK></DD03P>",
                length * 2
            )
        };
        let values = format!(
            "<DD02V><TABNAME>{table}</TABNAME><DDLANGUAGE>E</DDLANGUAGE><TABCLASS>TRANSP</TABCLASS><CLIDEP>X</CLIDEP>\
             <DDTEXT>Test table</DDTEXT><CONTFLAG>A</CONTFLAG><EXCLASS>1</EXCLASS></DD02V>\
             <DD09L><TABNAME>{table}</TABNAME><AS4LOCAL>A</AS4LOCAL><TABKAT>0</TABKAT><TABART>APPL0</TABART>\
             <BUFALLOW>N</BUFALLOW></DD09L>\
             <DD03P_TABLE><DD03P><FIELDNAME>CLIENT</FIELDNAME><KEYFLAG>X</KEYFLAG><ADMINFIELD>0</ADMINFIELD>\
             <INTTYPE>C</INTTYPE><INTLEN>000006</INTLEN><NOTNULL>X</NOTNULL><DATATYPE>CLNT</DATATYPE>\
             <LENG>000003</LENG><MASK>  CLNT</MASK></DD03P>{}</DD03P_TABLE>",
            columns.iter().map(column).collect::<String>(),
            table = bare(name).to_uppercase(),
        );
        self.metadata("tabl", name, &values)
    }

    /// A transaction, which ADT cannot write.
    pub fn unsupported(&self, name: &str) -> &Self {
        self.metadata("tran", name, &format!("<TSTC><TCODE>{}</TCODE></TSTC>", bare(name).to_uppercase()))
    }

    /// Removes every file of an object.
    pub fn remove(&self, kind: &str, name: &str) -> &Self {
        let stem = self.path().join(stem(kind, name));
        let prefix = format!("{}.", stem.display());
        let files = fs::read_dir(stem.parent().unwrap()).unwrap().map(|entry| entry.unwrap().path());
        let removed = files.filter(|file| file.to_string_lossy().starts_with(&prefix)).map(fs::remove_file);
        assert_ne!(removed.map(Result::unwrap).count(), 0, "the repository has no {kind} {name}");
        self
    }
}

/// The source that [`Repo::class`] writes. The statements begin on line 8.
pub fn class_source(name: &str, statements: &str) -> String {
    let name = name.to_lowercase();
    format!(
        "CLASS {name} DEFINITION PUBLIC FINAL CREATE PUBLIC.\n  PUBLIC SECTION.\n    CLASS-METHODS run.\nENDCLASS.\n\n\
         CLASS {name} IMPLEMENTATION.\n  METHOD run.\n    {statements}\n  ENDMETHOD.\nENDCLASS.\n"
    )
}

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n";

fn asx(values: &str) -> String {
    format!(
        "<asx:abap xmlns:asx=\"http://www.sap.com/abapxml\" version=\"1.0\">\n<asx:values>\n{values}\n</asx:values>\n\
         </asx:abap>"
    )
}

fn serialized(kind: &str, values: &str) -> String {
    format!(
        "{DECLARATION}<abapGit version=\"v1.0.0\" serializer=\"LCL_OBJECT_{}\" serializer_version=\"v1.0.0\">\n{}\n\
         </abapGit>\n",
        kind.to_uppercase(),
        asx(values)
    )
}

fn bare(name: &str) -> &str {
    name.rsplit('/').next().unwrap()
}

fn stem(kind: &str, name: &str) -> String {
    format!("src/{name}.{kind}").to_lowercase()
}
