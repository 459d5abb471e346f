//! The HTTP server. It listens on loopback, answers only its own page, and maps no address to a file.

use super::session::{Command, Session};
use crate::files::{Error, Problem};
use crate::record::report;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Query, Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::{Arc, Mutex, PoisonError};

pub struct Server {
    listener: TcpListener,
    pub address: SocketAddr,
}

impl Server {
    /// Listens on `port`, or on any free one if that is 0.
    pub fn bind(port: u16) -> Result<Self, Error> {
        let bound = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(|listener| {
            listener.set_nonblocking(true)?;
            Ok(Self { address: listener.local_addr()?, listener })
        });
        let help = "name another with --port, or leave that out for any free one";
        Ok(bound.map_err(|error| Problem::new(format!("cannot listen on port {port}: {}", error.kind())).help(help))?)
    }

    /// Serves one page until the program is ended.
    pub fn serve_page(self, page: Vec<u8>) -> Result<(), Error> {
        self.serve(page, Router::new())
    }

    /// Serves a live mission until the program is ended.
    pub fn serve_live(self, session: Session) -> Result<(), Error> {
        const COMMAND_BYTES: usize = 4096;
        let routes =
            Router::new().route("/live", get(update).merge(post(obey))).layer(DefaultBodyLimit::max(COMMAND_BYTES));
        self.serve(report::live_page().into_bytes(), routes.with_state(Arc::new(Mutex::new(session))))
    }

    fn serve(self, page: Vec<u8>, routes: Router) -> Result<(), Error> {
        let app = routes
            .route("/", get(Html(Bytes::from(page))))
            .layer(middleware::from_fn_with_state(self.address.port(), guard));
        let serving = async { axum::serve(tokio::net::TcpListener::from_std(self.listener)?, app).await };
        let served = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .and_then(|runtime| runtime.block_on(serving));
        Ok(served.map_err(|error| Problem::new(format!("the server stopped: {error}")))?)
    }
}

/// A foreign Host is how a rebound DNS name arrives; the other two are how browsers mark another site's request.
fn is_from_own_page(headers: &HeaderMap, port: u16) -> bool {
    let is_own = |host: &str| {
        let (name, named_port) = host.rsplit_once(':').unwrap_or((host, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && named_port == port.to_string()
    };
    let all = |name: &str, is_fine: &dyn Fn(&str) -> bool| {
        headers.get_all(name).iter().all(|value| value.to_str().is_ok_and(is_fine))
    };
    headers.contains_key(header::HOST)
        && all("host", &is_own)
        && all("origin", &|origin| origin.strip_prefix("http://").is_some_and(is_own))
        && all("sec-fetch-site", &|site| matches!(site, "same-origin" | "none"))
}

async fn guard(State(port): State<u16>, request: Request, next: Next) -> Response {
    if !is_from_own_page(request.headers(), port) {
        return (StatusCode::FORBIDDEN, format!("kinobox answers only its own page, at http://127.0.0.1:{port}/\n"))
            .into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

type Shared = State<Arc<Mutex<Session>>>;

/// What a page has already.
#[derive(Deserialize)]
struct Known {
    mission: Option<String>,
    since: Option<f64>,
}

async fn update(State(session): Shared, Query(known): Query<Known>) -> Json<Value> {
    Json(session.lock().unwrap_or_else(PoisonError::into_inner).update(known.mission.as_deref(), known.since))
}

/// A refusal is an ordinary answer, which the page shows.
async fn obey(State(session): Shared, Json(command): Json<Command>) -> Json<Value> {
    Json(match session.lock().unwrap_or_else(PoisonError::into_inner).obey(command) {
        Ok(message) => json!({ "ok": true, "message": message }),
        Err(refusal) => json!({ "ok": false, "message": refusal.to_string() }),
    })
}
