use serde_json::json;

use super::*;
use crate::support::http::{Reply, Seen, Server, reply};
use crate::support::tls::Pki;

const BASIC: &str = "Basic REVWRUxPUEVSOnMzY3JldA==";

fn connection(url: &str) -> Connection {
    let credentials =
        Credentials { username: Some("DEVELOPER".into()), password: Some("s3cret".into()), ..Credentials::default() };
    Connection { url: url.into(), client: None, insecure: false, max_sessions: 4, credentials, proxy: None }
}

fn lock() -> Request {
    Request::post("/sap/bc/adt/x").query("lockHandle", "HANDLE")
}

async fn send(connection: &Connection) -> Result<Response> {
    Network::new(connection).unwrap().send(&lock(), true).await
}

async fn sap() -> Server {
    Server::start(|_, _| reply(200, "from SAP")).await
}

#[track_caller]
fn assert_unreachable(result: Result<Response>, text: &str) {
    let Err(Error::Unreachable(message)) = result else { panic!("{result:?}") };
    assert!(message.contains(text), "{message}");
    assert!(!message.contains("HANDLE") && !message.contains("s3cret"), "{message}");
}

#[track_caller]
fn assert_refused(connection: &Connection, text: &str) {
    let message = Network::new(connection).err().expect("refused");
    assert!(message.contains(text) && !message.contains("s3cret"), "{message}");
}

#[test]
fn bad_settings_are_refused_with_the_next_step() {
    for (url, text) in [
        ("", "Write it like https://"),
        ("sap.example.com:44300", "Write it like https://"),
        ("https://me:s3cret@sap.example.com", "holds credentials"),
        ("https://sap.example.com/?sap-password=s3cret", "has a query"),
        ("http://sap.example.com", "insecure"),
        ("http://localhost.example.com", "insecure"),
    ] {
        assert_refused(&connection(url), text);
    }
    type Change = fn(&mut Connection);
    let cases: [(Change, &str); 10] = [
        (|c| c.client = Some("1".into()), "three digits"),
        (|c| c.client = Some("1&a".into()), "three digits"),
        (|c| c.credentials.password = Some("\n".into()), "without a password"),
        (|c| c.credentials.ca = Some("MIIB".into()), "no PEM certificate"),
        (|c| c.credentials.key = Some("s3cret".into()), "both or neither"),
        (|c| c.credentials.service_key = Some("{\"s3cret".into()), "not JSON"),
        (|c| c.credentials.service_key = Some("[]".into()), "neither uaa nor abap"),
        (
            |c| c.credentials.service_key = Some(r#"{"uaa":{"url":"https://a","clientid":"b"}}"#.into()),
            "certificate type",
        ),
        (
            |c| c.proxy = Some(Proxy { url: "http://me:s3cret@localhost".into(), ..Proxy::default() }),
            "holds credentials",
        ),
        (|c| c.proxy = Some(Proxy { url: "http://proxy.example.com".into(), ..Proxy::default() }), "insecure"),
    ];
    for (change, text) in cases {
        let mut connection = connection("http://127.0.0.1:8000");
        change(&mut connection);
        assert_refused(&connection, text);
    }
}

#[test]
fn a_system_has_one_spelling() {
    for url in ["http://SAP.example.com:80", " http://sap.example.com/\n", "http://sap.example.com/sap/bc/adt/"] {
        let network = Network::new(&Connection { insecure: true, ..connection(url) }).unwrap();
        assert_eq!(network.base(), "http://sap.example.com");
    }
}

#[tokio::test]
async fn the_prefix_leads_the_path_and_a_password_loses_its_line_break() {
    let sap = sap().await;
    let mut connection = connection(&format!("{}/dev/", sap.url()));
    connection.credentials.password = Some("s3cret\r\n".into());
    let network = Network::new(&connection).unwrap();
    assert_eq!(network.send(&lock(), true).await.unwrap().body, "from SAP");
    network.send(&lock(), false).await.unwrap();
    let seen = sap.seen();
    assert_eq!(seen[0].line(), "POST /dev/sap/bc/adt/x?lockHandle=HANDLE HTTP/1.1");
    assert_eq!(seen[0].header("content-length"), Some("0"));
    assert_eq!([seen[0].header("authorization"), seen[1].header("authorization")], [Some(BASIC), None]);
}

#[tokio::test]
async fn nothing_is_sent_twice_or_elsewhere() {
    let sap = Server::start(|_, number| match number {
        1 => Reply::Raw("HTTP/1.1 307 Moved\r\nlocation: /other\r\ncontent-length: 0\r\n\r\n".into()),
        2 => reply(401, ""),
        3 => Reply::HangUp,
        4 => Reply::Raw("HTTP/1.1 200 OK\r\ncontent-length: 999999999\r\n\r\n".into()),
        _ => Reply::Never,
    })
    .await;
    let (network, get) = (Network::new(&connection(&sap.url())).unwrap(), Request::get("/sap/x"));
    assert_eq!(network.send(&get, true).await.unwrap().status, 307);
    assert_eq!(network.send(&get, true).await.unwrap().status, 401);
    assert!(matches!(network.send(&get, true).await, Err(Error::NoAnswer(_))));
    assert!(matches!(network.send(&get, true).await, Err(Error::NoAnswer(text)) if text.contains("128 MiB")));
    assert_eq!(sap.seen().len(), 4);
    let result = network.send(&get.deadline(Duration::from_millis(300)), true).await;
    assert!(matches!(result, Err(Error::NoAnswer(text)) if text.contains("timed out")));
}

#[tokio::test]
async fn a_closed_port_is_named_with_its_cause() {
    // Bound and not listening, so that no other test can take the port.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = socket.local_addr().unwrap();
    assert_unreachable(
        send(&connection(&format!("http://{address}"))).await,
        &format!("{address}: Connection refused"),
    );
    let proxy = Some(Proxy { url: format!("http://{address}"), ..Proxy::default() });
    let result = send(&Connection { proxy, ..connection(&sap().await.url()) }).await;
    assert_unreachable(result, &format!("the proxy {address} failed: Connection refused"));
}

#[tokio::test]
async fn tls_checks_issuer_and_name_and_presents_a_client_certificate() {
    let (sap, pki) = (sap().await, Pki::generate());
    let port = pki.front(sap.port, true).await;
    let mut connection = connection(&format!("https://localhost:{port}"));
    connection.credentials = Credentials { ca: Some(Pki::generate().pem("ca.crt")), ..Credentials::default() };
    assert_unreachable(send(&connection).await, "Give the issuer");

    connection.credentials.ca = Some(format!("\u{feff}{}", pki.pem("ca.crt").replace('\n', "\r\n")));
    assert_unreachable(send(&connection).await, "wants a client certificate");
    let by_address = Connection { url: format!("https://127.0.0.1:{port}"), ..connection.clone() };
    assert_unreachable(send(&by_address).await, "Use a host name");
    assert!(sap.seen().is_empty());

    connection.credentials.certificate = Some(pki.pem("client.crt").trim().into());
    connection.credentials.key = Some(pki.pem("server.key").into());
    assert_refused(&connection, "belongs to the client certificate");
    connection.credentials.key = Some(pki.pem("client.key").into());
    assert_eq!(send(&connection).await.unwrap().body, "from SAP");
    assert_eq!(sap.seen()[0].header("authorization"), None);
}

fn token(number: usize, life: u64) -> Reply {
    let answer =
        json!({"access_token": format!("T{number}"), "refresh_token": format!("R{number}"), "expires_in": life});
    reply(200, &answer.to_string())
}

fn btp(sap: &Server, uaa: &Server) -> Network {
    let key = json!({"url": sap.url(), "uaa": {"url": uaa.url(), "clientid": "id", "clientsecret": "key"}});
    let mut connection = connection("");
    connection.credentials.password = Some("s3&cret".into());
    connection.credentials.service_key = Some(key.to_string().into());
    Network::new(&connection).unwrap()
}

fn bodies(server: &Server) -> Vec<String> {
    server.seen().into_iter().map(|seen| seen.body).collect()
}

const PASSWORD_GRANT: &str = "grant_type=password&username=DEVELOPER&password=s3%26cret";

async fn send_four(network: &Network) -> Vec<Result<Response>> {
    let request = lock();
    futures::future::join_all((0..4).map(|_| network.send(&request, true))).await
}

#[tokio::test]
async fn concurrent_requests_share_one_grant_and_one_refresh() {
    let uaa = Server::start(|_, number| token(number, 3600)).await;
    let status = |seen: &Seen| if seen.header("authorization") == Some("Bearer T2") { 200 } else { 401 };
    let sap = Server::start(move |seen, _| reply(status(seen), "")).await;
    assert!(send_four(&btp(&sap, &uaa)).await.into_iter().all(|result| result.unwrap().status == 200));
    assert_eq!(bodies(&uaa), [PASSWORD_GRANT, "grant_type=refresh_token&refresh_token=R1"]);
    assert_eq!(uaa.seen()[0].line(), "POST /oauth/token HTTP/1.1");
    assert_eq!(uaa.seen()[0].header("authorization"), Some("Basic aWQ6a2V5"));
}

#[tokio::test]
async fn a_second_401_is_the_answer() {
    let (sap, uaa) = (Server::start(|_, _| reply(401, "")).await, Server::start(|_, n| token(n, 3600)).await);
    assert_eq!(btp(&sap, &uaa).send(&lock(), true).await.unwrap().status, 401);
    assert_eq!((sap.seen().len(), uaa.seen().len()), (2, 2));
}

#[tokio::test]
async fn tokens_are_renewed_when_they_run_out_and_so_are_refresh_tokens() {
    let uaa = Server::start(|_, number| if number == 3 { reply(401, "") } else { token(number, 0) }).await;
    let sap = sap().await;
    let network = btp(&sap, &uaa);
    for _ in 0..3 {
        network.send(&lock(), true).await.unwrap();
    }
    let refresh = |token| format!("grant_type=refresh_token&refresh_token={token}");
    assert_eq!(bodies(&uaa), [PASSWORD_GRANT, &refresh("R1"), &refresh("R2"), PASSWORD_GRANT]);
    assert_eq!(sap.seen()[2].header("authorization"), Some("Bearer T4"));
}

#[tokio::test]
async fn a_rejected_grant_is_tried_once_and_an_outage_is_no_rejection() {
    let (sap, uaa) = (sap().await, Server::start(|_, number| reply(if number == 1 { 503 } else { 401 }, "")).await);
    let network = btp(&sap, &uaa);
    assert_unreachable(network.send(&lock(), true).await, "it answered HTTP 503");
    assert!(send_four(&network).await.iter().all(|result| matches!(result, Err(Error::LogonRejected))));
    assert_eq!((sap.seen().len(), uaa.seen().len()), (0, 2));
}

#[tokio::test]
async fn a_communication_key_brings_its_own_user() {
    let sap = sap().await;
    let key = json!({"credentials": {"url": sap.url(), "abap": {"username": "DEVELOPER", "password": "s3cret"}}});
    let service_key = Some(format!("Getting key for the instance...\n\n{key}\n").into());
    send(&Connection { credentials: Credentials { service_key, ..Credentials::default() }, ..connection("") })
        .await
        .unwrap();
    assert_eq!(sap.seen()[0].header("authorization"), Some(BASIC));
}

#[tokio::test]
async fn a_forward_proxy_tunnels_tls_and_keeps_its_password_to_itself() {
    let (sap, pki) = (sap().await, Pki::generate());
    let port = pki.front(sap.port, false).await;
    let proxy = Server::start(move |seen, number| match seen.header("proxy-authorization") {
        Some("Basic bWU6cHc=") if number == 2 => reply(403, ""),
        Some("Basic bWU6cHc=") => Reply::Forward(port),
        _ => reply(407, ""),
    })
    .await;
    let mut connection = connection(&format!("https://localhost:{port}"));
    connection.credentials.ca = Some(pki.pem("ca.crt"));
    connection.proxy = Some(Proxy { url: proxy.url(), ..Proxy::default() });
    assert_unreachable(send(&connection).await, &format!("the proxy 127.0.0.1:{} refused the credentials", proxy.port));
    connection.proxy =
        Some(Proxy { url: proxy.url(), username: Some("me".into()), password: Some("pw".into()), ..Proxy::default() });
    assert_unreachable(send(&connection).await, "opened no tunnel");
    assert_eq!(send(&connection).await.unwrap().body, "from SAP");
    assert_eq!(proxy.seen()[2].line(), format!("CONNECT localhost:{port} HTTP/1.1"));
    assert_eq!((proxy.seen()[2].header("authorization"), sap.seen()[0].header("proxy-authorization")), (None, None));
}

#[tokio::test]
async fn the_connectivity_proxy_gets_token_and_location_and_owns_its_faults() {
    let sap = Server::start(|_, number| if number == 1 { reply(200, "from SAP") } else { reply(403, "CSRF") }).await;
    let (uaa, port) = (Server::start(|_, n| reply(200, &format!(r#"{{"access_token":"P{n}"}}"#))).await, sap.port);
    let proxy = Server::start(move |_, number| match number {
        2 | 3 => Reply::Forward(port),
        4 => reply(403, "Access denied to system virtual:8000"),
        5 => reply(503, ""),
        _ => reply(407, ""),
    })
    .await;
    let key = json!({"token_service_url": uaa.url(), "clientid": "id", "clientsecret": "key"}).to_string();
    let settings = Proxy {
        url: proxy.url(),
        location_id: Some("BERLIN".into()),
        service_key: Some(key.into()),
        ..Proxy::default()
    };
    let connection = Connection { proxy: Some(settings), ..connection(&sap.url()) };
    assert_refused(&Connection { url: "https://virtual:8000".into(), ..connection.clone() }, "takes only http URLs");

    let network = Network::new(&connection).unwrap();
    assert_eq!(network.send(&lock(), true).await.unwrap().body, "from SAP");
    let seen = &proxy.seen()[1];
    assert_eq!(seen.line(), format!("POST {}/sap/bc/adt/x?lockHandle=HANDLE HTTP/1.1", sap.url()));
    let headers = ["proxy-authorization", "SAP-Connectivity-SCC-Location_ID", "authorization"];
    assert_eq!(headers.map(|name| seen.header(name).unwrap()), ["Bearer P2", "BERLIN", BASIC]);
    assert_eq!(bodies(&uaa), ["grant_type=client_credentials"; 2]);

    assert_eq!(network.send(&lock(), true).await.unwrap().status, 403);
    assert_unreachable(network.send(&lock(), true).await, "denies access to the system");
    assert!(matches!(network.send(&lock(), true).await, Err(Error::NoAnswer(text)) if text.starts_with("the proxy")));
    assert_unreachable(network.send(&lock(), true).await, "refused the credentials");
}
