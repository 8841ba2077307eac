//! The real binary, running as the operator.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::support::program::{BINARY, Ended, Program, Running, wait_until};

/// It is killed when this is dropped.
pub struct Operator {
    /// Kills the operator if this process is killed, which would leave it running.
    reaper: Child,
    process: Option<Running>,
    _home: Program,
}

impl Operator {
    /// Starts one with exactly these flags besides its addresses, which are free ports on loopback.
    pub fn start(kubeconfig: &Path, flags: &[&str]) -> Self {
        let home = Program::offline();
        let mut command = home.command(BINARY);
        command.env("KUBECONFIG", kubeconfig).env("TMPDIR", home.path("")).arg("operator").args(flags);
        for name in ["health", "metrics", "webhook"] {
            command.arg(format!("--{name}-addr=127.0.0.1:0"));
        }
        let process = home.start(&mut command);
        let mut reaper = Command::new("sh");
        reaper.args(["-c", &format!("read _; kill -KILL {}", process.id())]);
        let reaper = reaper.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        Self { reaper, process: Some(process), _home: home }
    }

    pub fn process(&self) -> &Running {
        self.process.as_ref().unwrap()
    }

    /// Every finished line of its log, each of which must be JSON.
    pub fn log(&self) -> Vec<Value> {
        let text = self.process().stderr();
        let lines = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        lines.map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {line}"))).collect()
    }

    /// Waits for a log line whose message holds the text.
    #[track_caller]
    pub fn await_log(&self, text: &str) -> Value {
        let find = || self.log().into_iter().find(|line| line["message"].as_str().unwrap().contains(text));
        wait_until(&format!("the operator logs {text:?}"), || find().is_some());
        find().unwrap()
    }

    /// A request to its `health`, `metrics` or `webhook` port. Returns the status and the body.
    pub fn http(&self, port: &str, request_line: &str, headers: &[(&str, &str)], body: &str) -> (u16, String) {
        let address = self.await_log(&format!("serving {port}"))["address"].as_str().unwrap().to_owned();
        let headers: String = headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
        let request = format!("{request_line} HTTP/1.0\r\ncontent-length: {}\r\n{headers}\r\n{body}", body.len());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    pub fn metrics(&self) -> String {
        self.http("metrics", "GET /metrics", &[], "").1
    }

    /// The sum of the series that begin with this, after the common prefix.
    pub fn metric(&self, start: &str) -> f64 {
        let (metrics, start) = (self.metrics(), format!("abap_checkin_{start}"));
        let series = metrics.lines().filter(|line| line.starts_with(&start));
        series.map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()).sum()
    }

    /// Waits until this many further runs have begun and ended.
    #[track_caller]
    pub fn await_runs(&self, runs: u32) {
        let wanted = self.metric("runs_total") + f64::from(runs) + 1.0;
        wait_until("further runs have ended", || self.metric("runs_total") >= wanted);
    }

    pub fn wait(mut self) -> Ended {
        self.process.take().unwrap().wait()
    }

    /// Sends SIGTERM, and asserts a clean end.
    #[track_caller]
    pub fn stop(self) -> Ended {
        self.process().signal("TERM");
        self.wait().exits(0)
    }
}

impl Drop for Operator {
    fn drop(&mut self) {
        let _ = self.reaper.kill();
        let _ = self.reaper.wait();
        if let Some(process) = self.process.as_ref().filter(|_| std::thread::panicking()) {
            eprintln!("--- the operator's log\n{}", process.stderr());
        }
    }
}
