//! Answers requests from a recording that `doctor --record` made.
//!
//! How often the client reads a thing depends on timing, so answers cannot simply be given in turn. A read gets an
//! answer that was recorded after as many writes to its object as the replay has seen.

use std::collections::HashMap;

use serde_json::Value;

use super::http::{Reply, Seen, reply};

/// The POST requests that change nothing.
const QUERIES: [&str; 3] = ["/datapreview/", "/transportchecks", "/deletion/check"];

#[derive(PartialEq, Eq, Hash)]
struct Call {
    line: String,
    session_type: String,
    /// A logon is the same request as a ping, but for this.
    has_cookies: bool,
    body: String,
}

impl Call {
    /// The lock handle is left out, as lanes can take their locks in another order.
    fn new(line: &str, session_type: &str, has_cookies: bool, body: &str) -> Self {
        let line = line.split_inclusive(['?', '&']).filter(|field| !field.starts_with("lockHandle=")).collect();
        Self { line, session_type: session_type.to_owned(), has_cookies, body: body.to_owned() }
    }

    fn is_get(&self) -> bool {
        self.line.starts_with("GET ")
    }

    fn is_query(&self) -> bool {
        QUERIES.iter().any(|path| self.line.contains(path))
    }

    fn is_write(&self) -> bool {
        !self.is_get() && !self.is_query() && !self.line.contains("_action=")
    }

    fn is_read(&self) -> bool {
        (self.is_get() || self.is_query()) && self.session_type.is_empty()
    }
}

/// How many writes there have been: in all, under the empty name, and for each scratch object.
#[derive(Default)]
struct Writes {
    scratch_id: String,
    counts: HashMap<String, usize>,
}

impl Writes {
    fn names(&self, text: &str) -> Vec<String> {
        let text = text.to_ascii_lowercase().replace("%24", "$");
        let words = text.split(|c: char| !c.is_ascii_alphanumeric() && !"_$".contains(c));
        words.filter(|word| word.contains(&self.scratch_id)).map(str::to_owned).collect()
    }

    /// Counts a write. Returns the moment of a read; all other calls share one moment.
    fn moment_of(&mut self, call: &Call) -> usize {
        if call.is_write() {
            let mut names = self.names(&format!("{} {}", call.line, call.body));
            names.sort();
            names.dedup();
            names.into_iter().chain([String::new()]).for_each(|name| *self.counts.entry(name).or_default() += 1);
        }
        let object = self.names(&call.line).into_iter().next().unwrap_or_default();
        self.counts.get(&object).copied().filter(|_| call.is_read()).unwrap_or_default()
    }
}

pub struct Recording {
    /// The doctor's arguments.
    pub arguments: Vec<String>,
    answers: HashMap<Call, Vec<(usize, Value)>>,
    writes: Writes,
}

impl Recording {
    pub fn parse(text: &str) -> Self {
        let mut lines = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let arguments: Vec<String> = serde_json::from_value(lines.next().unwrap()["arguments"].clone()).unwrap();
        let scratch_id = arguments.iter().find_map(|argument| argument.strip_prefix("--scratch-id="));
        let mut writes = Writes { scratch_id: scratch_id.unwrap_or("none").to_ascii_lowercase(), ..Writes::default() };
        let mut answers = HashMap::<_, Vec<_>>::new();
        for exchange in lines {
            let text = |pointer| exchange.pointer(pointer).and_then(Value::as_str).unwrap_or_default().to_owned();
            let line = format!("{} {} HTTP/1.1", text("/method"), text("/target"));
            let has_cookies = exchange["request"]["cookies"].is_object();
            let session_type = text("/request/headers/x-sap-adt-sessiontype");
            let call = Call::new(&line, &session_type, has_cookies, &text("/request/body"));
            let moment = writes.moment_of(&call);
            answers.entry(call).or_default().push((moment, exchange["response"].clone()));
        }
        writes.counts.clear();
        Self { arguments, answers, writes }
    }

    /// The SAP client that was logged on to. Empty for the system's default.
    pub fn client(&self) -> String {
        self.answers.keys().find_map(|call| call.line.split_once("sap-client=")?.1.get(..3)).unwrap_or_default().into()
    }

    /// Answers of one moment go out in turn, and the last of them stays.
    pub fn answer(&mut self, seen: &Seen) -> Reply {
        let session_type = seen.header("x-sap-adt-sessiontype").unwrap_or_default();
        let call = Call::new(seen.line(), session_type, seen.header("cookie").is_some(), &seen.body);
        let now = self.writes.moment_of(&call);
        let Some(answers) = self.answers.get_mut(&call) else {
            return reply(400, &format!("not recorded: {}", call.line));
        };
        let index = (0..answers.len()).min_by_key(|index| answers[*index].0.abs_diff(now)).unwrap();
        let (moment, response) = answers[index].clone();
        if answers.get(index + 1).is_some_and(|(next, _)| *next == moment) {
            answers.remove(index);
        }
        to_reply(&response)
    }
}

fn to_reply(response: &Value) -> Reply {
    let Some(status) = response["status"].as_u64() else { return Reply::HangUp };
    let pairs = |name: &str| response[name].as_object().cloned().unwrap_or_default().into_iter();
    let headers = pairs("headers").map(|(name, value)| format!("{name}: {}\r\n", value.as_str().unwrap()));
    let cookies = pairs("cookies").map(|(name, value)| format!("set-cookie: {name}={}\r\n", value.as_str().unwrap()));
    let (head, body) = (headers.chain(cookies).collect::<String>(), response["body"].as_str().unwrap_or_default());
    Reply::Raw(format!("HTTP/1.1 {status} Recorded\r\n{head}content-length: {}\r\n\r\n{body}", body.len()))
}
