//! A scripted HTTP server and a working proxy, both on loopback.

use std::sync::{Arc, Mutex};

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

/// One request as it came over the wire.
#[derive(Clone, Debug)]
pub struct Seen {
    head: String,
    pub body: String,
}

impl Seen {
    pub fn line(&self) -> &str {
        self.head.lines().next().unwrap()
    }

    pub fn header(&self, wanted: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(": "));
        headers.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value)
    }

    async fn read(stream: &mut BufReader<TcpStream>) -> Option<Self> {
        let mut seen = Self { head: String::new(), body: String::new() };
        while !seen.head.ends_with("\r\n\r\n") {
            if stream.read_line(&mut seen.head).await.ok()? == 0 {
                return None;
            }
        }
        let length = seen.header("content-length").map_or(0, |length| length.parse().unwrap());
        stream.take(length).read_to_string(&mut seen.body).await.ok()?;
        Some(seen)
    }
}

pub enum Reply {
    Raw(String),
    HangUp,
    Never,
    /// Acts as a proxy, to this port whatever the request names.
    Forward(u16),
}

pub fn reply(status: u16, body: &str) -> Reply {
    Reply::Raw(format!("HTTP/1.1 {status} Status\r\ncontent-length: {}\r\n\r\n{body}", body.len()))
}

pub struct Server {
    pub port: u16,
    seen: Arc<Mutex<Vec<Seen>>>,
}

impl Server {
    /// `script` gets each request and its number, counted from one.
    pub async fn start(script: impl Fn(&Seen, usize) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Self { port: listener.local_addr().unwrap().port(), seen: Arc::default() };
        let log = server.seen.clone();
        let script = Arc::new(move |seen: &Seen| {
            let mut log = log.lock().unwrap();
            log.push(seen.clone());
            script(seen, log.len())
        });
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let (script, mut stream) = (script.clone(), BufReader::new(stream));
                tokio::spawn(async move {
                    while let Some(seen) = Seen::read(&mut stream).await {
                        match script(&seen) {
                            Reply::Raw(text) => stream.write_all(text.as_bytes()).await.unwrap(),
                            Reply::HangUp => return,
                            Reply::Never => std::future::pending().await,
                            Reply::Forward(port) => forward(&seen, &mut stream, port).await,
                        }
                    }
                });
            }
        });
        server
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    pub fn seen(&self) -> Vec<Seen> {
        self.seen.lock().unwrap().clone()
    }
}

async fn forward(seen: &Seen, client: &mut BufReader<TcpStream>, port: u16) {
    let mut target = BufReader::new(TcpStream::connect(("127.0.0.1", port)).await.unwrap());
    if seen.line().starts_with("CONNECT ") {
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await.unwrap();
        let _ = tokio::io::copy_bidirectional(client, &mut target).await;
        return;
    }
    let head = seen.head.replacen(&format!("http://{}", seen.header("host").unwrap()), "", 1);
    let head: String = head.split_inclusive('\n').filter(|line| !line.starts_with("proxy-")).collect();
    target.write_all((head + &seen.body).as_bytes()).await.unwrap();
    let answer = Seen::read(&mut target).await.unwrap();
    client.write_all((answer.head + &answer.body).as_bytes()).await.unwrap();
}
