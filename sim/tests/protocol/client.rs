//! A cookie jar and a token over a plain socket, with the few documents that most tests send.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};

use adt_sim::{Config, Profile, Sim};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;

pub const CORE: &str = r#"xmlns:c="http://www.sap.com/adt/core""#;
pub const STATEFUL: (&str, &str) = ("x-sap-adt-sessiontype", "stateful");
pub const STATELESS: (&str, &str) = ("x-sap-adt-sessiontype", "stateless");
pub const TEXT: (&str, &str) = ("content-type", "text/plain; charset=utf-8");
pub const ANY: (&str, &str) = ("content-type", "application/*");

/// A collection, and the root element and namespace of its documents.
#[derive(Clone, Copy)]
pub struct Type(pub &'static str, pub &'static str, pub &'static str);

pub const CLASS: Type = Type("oo/classes", "abapClass", "adt/oo/classes");
pub const PROGRAM: Type = Type("programs/programs", "abapProgram", "adt/programs/programs");

impl Type {
    /// A document in which `t:` is the type's namespace.
    pub fn document(self, name: &str, attributes: &str, children: &str) -> String {
        let Self(_, root, namespace) = self;
        format!(
            r#"<t:{root} xmlns:t="http://www.sap.com/{namespace}" {CORE} c:name="{name}" c:description="Text" {attributes}>{children}</t:{root}>"#
        )
    }
}

pub fn package(name: &str) -> String {
    format!(r#"<c:packageRef c:name="{name}"/>"#)
}

pub fn basic(user: &str, password: &str) -> String {
    format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}")))
}

pub fn class(name: &str, definition: &str, implementation: &str) -> String {
    format!(
        "CLASS {name} DEFINITION PUBLIC.\nPUBLIC SECTION.\n{definition}\nENDCLASS.\nCLASS {name} IMPLEMENTATION.\n{implementation}\nENDCLASS."
    )
}

pub fn start() -> (Sim, Client) {
    start_as(Profile::S4)
}

pub fn start_as(profile: Profile) -> (Sim, Client) {
    let sim = Sim::start(Config { profile, ..Config::default() }).unwrap();
    let client = Client::log_on(&sim);
    (sim, client)
}

#[derive(Debug)]
pub struct Response {
    /// 0 if the connection closed without an answer.
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: String,
}

impl Response {
    pub fn header(&self, name: &str) -> &str {
        self.headers.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.body);
        self
    }

    #[track_caller]
    pub fn has(self, text: &str) -> Self {
        assert!(self.body.replace("&quot;", "\"").contains(text), "{text} is not in {}", self.body);
        self
    }

    #[track_caller]
    pub fn lacks(self, text: &str) -> Self {
        assert!(!self.body.contains(text), "{text} is in {}", self.body);
        self
    }

    /// Every text that stands between two marks.
    pub fn between(&self, start: &str, end: &str) -> Vec<&str> {
        self.body.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
    }
}

#[derive(Clone)]
pub struct Client {
    address: SocketAddr,
    pub authorization: String,
    pub cookies: BTreeMap<String, String>,
    pub token: String,
}

impl Client {
    pub fn new(sim: &Sim, authorization: String) -> Self {
        Self { address: sim.address(), authorization, cookies: BTreeMap::new(), token: "fetch".into() }
    }

    pub fn log_on(sim: &Sim) -> Self {
        let mut client = Self::new(sim, basic("developer", "secret"));
        client.token = client.get("core/discovery").is(200).header("x-csrf-token").to_owned();
        client
    }

    /// A target without a leading slash is below `/sap/bc/adt/`.
    pub fn send(&mut self, method: &str, target: &str, headers: &[(&str, &str)], body: &str) -> Response {
        let root = if target.starts_with('/') { "" } else { "/sap/bc/adt/" };
        let cookies = self.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join("; ");
        let own = [("authorization", &*self.authorization), ("cookie", &cookies), ("x-csrf-token", &self.token)];
        let lines: Vec<_> = own.iter().chain(headers).map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let head =
            format!("{method} {root}{target} HTTP/1.1\r\nconnection: close\r\ncontent-length: {}\r\n", body.len());
        let (mut stream, mut answer) = (TcpStream::connect(self.address).unwrap(), String::new());
        stream.write_all(format!("{head}{}\r\n{body}", lines.concat()).as_bytes()).unwrap();
        stream.read_to_string(&mut answer).ok();
        let (head, body) = answer.split_once("\r\n\r\n").unwrap_or_default();
        let headers: Vec<_> =
            head.lines().filter_map(|line| line.split_once(": ")).map(|(k, v)| (k.into(), v.to_owned())).collect();
        for (_, cookie) in headers.iter().filter(|(name, _)| name == "set-cookie") {
            let (name, value) = cookie.split(';').next().unwrap().split_once('=').unwrap();
            self.cookies.insert(name.into(), value.into());
        }
        Response {
            status: head.split(' ').nth(1).map_or(0, |status| status.parse().unwrap()),
            headers,
            body: body.into(),
        }
    }

    pub fn get(&mut self, target: &str) -> Response {
        self.send("GET", target, &[], "")
    }

    pub fn post(&mut self, target: &str, body: &str) -> Response {
        self.send("POST", target, &[ANY], body)
    }

    pub fn create(&mut self, kind: Type, name: &str) -> Response {
        self.post(kind.0, &kind.document(name, "", &package("$TMP")))
    }

    pub fn try_lock(&mut self, uri: &str) -> Response {
        self.send("POST", &format!("{uri}?_action=LOCK&accessMode=MODIFY"), &[STATEFUL], "")
    }

    #[track_caller]
    pub fn lock(&mut self, uri: &str) -> String {
        self.try_lock(uri).is(200).between("<LOCK_HANDLE>", "<")[0].to_owned()
    }

    pub fn end_context(&mut self) {
        self.send("GET", "compatibility/graph", &[STATELESS], "").is(200);
    }

    /// Locks the object, sends a PUT to what follows its URI, and ends the context.
    #[track_caller]
    pub fn put(&mut self, uri: &str, suffix: &str, headers: &[(&str, &str)], body: &str) -> Response {
        let (handle, joint) = (self.lock(uri), if suffix.contains('?') { '&' } else { '?' });
        let response = self.send(
            "PUT",
            &format!("{uri}{suffix}{joint}lockHandle={handle}"),
            &[headers, &[STATEFUL]].concat(),
            body,
        );
        self.end_context();
        response
    }

    #[track_caller]
    pub fn write(&mut self, uri: &str, source: &str) -> Response {
        self.put(uri, "/source/main", &[TEXT], source)
    }

    /// Creates an object in `$TMP` and writes its source.
    #[track_caller]
    pub fn stage(&mut self, kind: Type, name: &str, source: &str) -> String {
        let uri = self.create(kind, name).header("location").replace("/sap/bc/adt/", "");
        self.write(&uri, source).is(200);
        uri
    }

    pub fn activate_with(&mut self, preaudit: bool, uris: &[&str]) -> Response {
        self.post(&format!("activation?method=activate&preauditRequested={preaudit}"), &references(uris))
    }

    pub fn activate(&mut self, uris: &[&str]) -> Response {
        self.activate_with(false, uris)
    }

    #[track_caller]
    pub fn activates(&mut self, uris: &[&str]) {
        self.activate(uris).is(200).has(r#"activationExecuted="true""#).lacks(r#"type="E""#);
    }
}

pub fn references(uris: &[&str]) -> String {
    let items: Vec<_> = uris.iter().map(|uri| format!(r#"<c:objectReference c:uri="/sap/bc/adt/{uri}"/>"#)).collect();
    format!("<c:objectReferences {CORE}>{}</c:objectReferences>", items.concat())
}

pub fn asx(data: &str) -> String {
    format!(
        r#"<asx:abap xmlns:asx="http://www.sap.com/abapxml"><asx:values><DATA>{data}</DATA></asx:values></asx:abap>"#
    )
}
