//! `harrop lsp`: a server for the Language Server Protocol, on standard input and output.
//!
//! A document is loaded as `harrop check` loads it, so none of its goals is ever run.

mod document;
mod positions;
mod transport;

use std::collections::BTreeMap;
use std::sync::mpsc;

use serde_json::{Value, json};

use crate::console::Console;
use crate::status::Status;
use document::Document;

const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;
const METHOD_NOT_FOUND: i32 = -32601;
const NOT_INITIALIZED: i32 = -32002;

struct Server {
    console: Console,
    phase: Phase,
    /// By their URIs.
    documents: BTreeMap<String, Document>,
}

#[derive(PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

pub fn serve(console: &Console) -> Status {
    let (sender, messages) = mpsc::channel();
    std::thread::spawn(move || transport::bodies(std::io::stdin().lock()).try_for_each(|body| sender.send(body)));
    let mut server = Server { console: console.clone(), phase: Phase::Starting, documents: BTreeMap::new() };
    // Diagnostics wait until no message does, so that a burst of typing is checked once.
    while let Some(body) = messages.try_recv().ok().or_else(|| {
        server.publish();
        messages.recv().ok()
    }) {
        match serde_json::from_slice::<Value>(&body) {
            Ok(message) if message["method"] == "exit" => break,
            Ok(message) => server.receive(&message),
            Err(error) => server.respond(&Value::Null, Err((PARSE_ERROR, error.to_string()))),
        }
    }
    // The protocol asks for status 1 if the client has not said goodbye.
    console.exit(i32::from(server.phase != Phase::ShutDown))
}

impl Server {
    fn receive(&mut self, message: &Value) {
        let Some(method) = message["method"].as_str() else { return };
        match message.get("id") {
            Some(id) => {
                self.publish();
                let result = self.request(method, &message["params"]);
                self.respond(id, result);
            }
            None if self.phase == Phase::Serving => _ = self.notification(method, &message["params"]),
            None => {}
        }
    }

    fn request(&mut self, method: &str, parameters: &Value) -> Result<Value, (i32, String)> {
        let document = parameters["textDocument"]["uri"].as_str().and_then(|uri| self.documents.get(uri));
        let position = &parameters["position"];
        Ok(match (&self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                json!({
                    "serverInfo": {"name": "harrop", "version": env!("CARGO_PKG_VERSION")},
                    "capabilities": {
                        "textDocumentSync": {"openClose": true, "change": 1, "save": true},
                        "definitionProvider": true,
                        "hoverProvider": true,
                        "documentSymbolProvider": true,
                        "completionProvider": {},
                    },
                })
            }
            (Phase::Starting, _) => return Err((NOT_INITIALIZED, "the first request is `initialize`".into())),
            (Phase::ShutDown, _) => return Err((INVALID_REQUEST, "the server has been shut down".into())),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Value::Null
            }
            (_, "textDocument/definition") => document.and_then(|document| document.definition(position)).into(),
            (_, "textDocument/hover") => document.and_then(|document| document.hover(position)).into(),
            (_, "textDocument/documentSymbol") => document.map(Document::symbols).into(),
            (_, "textDocument/completion") => document.map(Document::completions).into(),
            _ => return Err((METHOD_NOT_FOUND, format!("`{method}` is not supported"))),
        })
    }

    /// Gives `None` for one that is malformed, to which there is no way to reply.
    fn notification(&mut self, method: &str, parameters: &Value) -> Option<()> {
        let uri = parameters["textDocument"]["uri"].as_str()?;
        let version = &parameters["textDocument"]["version"];
        match method {
            "textDocument/didOpen" => {
                let text = parameters["textDocument"]["text"].as_str()?;
                self.documents.insert(uri.to_owned(), Document::new(uri, text, version));
            }
            "textDocument/didChange" => {
                let text = parameters["contentChanges"].as_array()?.last()?["text"].as_str()?;
                *self.documents.get_mut(uri)? = Document::new(uri, text, version);
            }
            // Any of them may load the file that was saved.
            "textDocument/didSave" => self.documents.values_mut().for_each(Document::forget_analysis),
            "textDocument/didClose" => {
                self.documents.remove(uri)?;
                self.send_diagnostics(json!({"uri": uri, "diagnostics": []}));
            }
            _ => {}
        }
        Some(())
    }

    fn publish(&self) {
        let changed = self.documents.values().filter(|document| !document.is_analysed());
        changed.for_each(|document| self.send_diagnostics(document.diagnostics()));
    }

    fn send_diagnostics(&self, parameters: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": "textDocument/publishDiagnostics", "params": parameters}));
    }

    fn respond(&self, id: &Value, result: Result<Value, (i32, String)>) {
        self.send(match result {
            Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}),
            Err((code, message)) => json!({"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message}}),
        });
    }

    fn send(&self, message: Value) {
        self.console.output(transport::framed(&message.to_string()).as_bytes());
    }
}
