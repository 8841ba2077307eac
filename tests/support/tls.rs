//! Certificates made by openssl, and a TLS front for any server on loopback.

use std::process::Command;
use std::sync::Arc;

use tempfile::TempDir;
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig};

/// A private CA that has issued `server.crt`, for the name localhost only, and `client.crt`.
pub struct Pki(TempDir);

impl Pki {
    pub fn generate() -> Self {
        let folder = TempDir::new().unwrap();
        let leaf = "-CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE -addext";
        for (name, extra) in [
            ("ca", "-addext basicConstraints=critical,CA:TRUE".to_owned()),
            ("server", format!("{leaf} subjectAltName=DNS:localhost")),
            ("client", format!("{leaf} extendedKeyUsage=clientAuth")),
        ] {
            let args = format!(
                "req -x509 -config /dev/null -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
                 -subj /CN={name} -keyout {name}.key -out {name}.crt {extra}"
            );
            let output = Command::new("openssl").args(args.split(' ')).current_dir(&folder).output();
            let output = output.expect("the tests need openssl 3");
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
        Self(folder)
    }

    /// One of `ca`, `server` and `client`, with `.crt` or `.key`.
    pub fn pem(&self, file: &str) -> String {
        std::fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    /// Ends TLS in front of `port` for as long as the runtime lives, and returns its own port.
    pub async fn front(&self, port: u16, require_client_certificate: bool) -> u16 {
        let certificate = |file| CertificateDer::from_pem_slice(self.pem(file).as_bytes()).unwrap();
        let mut roots = RootCertStore::empty();
        roots.add(certificate("ca.crt")).unwrap();
        let provider = Arc::new(tokio_rustls::rustls::crypto::aws_lc_rs::default_provider());
        let verifier = match require_client_certificate {
            true => WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone()).build().unwrap(),
            false => WebPkiClientVerifier::no_client_auth(),
        };
        let key = PrivateKeyDer::from_pem_slice(self.pem("server.key").as_bytes()).unwrap();
        let config = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
        let config = config.with_client_cert_verifier(verifier);
        let config = config.with_single_cert(vec![certificate("server.crt")], key).unwrap();
        let acceptor = TlsAcceptor::from(Arc::new(config));
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let own_port = listener.local_addr().unwrap().port();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                stream.set_nodelay(true).unwrap();
                let handshake = acceptor.accept(stream).into_fallible();
                tokio::spawn(async move {
                    let _ = match handshake.await {
                        Ok(mut outer) => {
                            let mut inner = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
                            inner.set_nodelay(true).unwrap();
                            tokio::io::copy_bidirectional(&mut outer, &mut inner).await.map(drop)
                        }
                        // Closing with unread input would reset the connection before the alert is read.
                        Err((_, mut stream)) => tokio::io::copy(&mut stream, &mut tokio::io::sink()).await.map(drop),
                    };
                });
            }
        });
        own_port
    }
}
