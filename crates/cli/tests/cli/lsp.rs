//! `harrop lsp`, driven by a client that speaks the protocol over its pipes.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::Folder;

const URI: &str = "file:///work%20space/main.hhc";
const PROGRAM: &str = "% The unit disc.\r\n\
    disc(X, Y) :- X^2 + Y^2 =< 1.\r\n\
    strip('𝄞', X) :- forall(Y, Y^2 =< 1/2 => disc(X, Y)).\r\n\
    strip(none, 0).\r\n";

struct Client {
    server: Child,
    replies: BufReader<ChildStdout>,
    requests: u32,
    folder: Folder,
}

impl Client {
    fn start() -> Client {
        let folder = Folder::new();
        let mut server = folder.command(&["lsp"]).spawn().unwrap();
        Client { replies: BufReader::new(server.stdout.take().unwrap()), server, requests: 0, folder }
    }

    /// A client that has opened a document, and the diagnostics of that.
    fn open(uri: &str, text: &str) -> (Client, Value) {
        let mut client = Client::start();
        let reply = client.request("initialize", json!({"capabilities": {}}));
        assert_eq!(reply["result"]["capabilities"]["hoverProvider"], true);
        client.notify("initialized", json!({}));
        client.notify("textDocument/didOpen", json!({"textDocument": {"uri": uri, "version": 1, "text": text}}));
        let diagnostics = client.diagnostics();
        (client, diagnostics)
    }

    fn send(&mut self, body: &str) {
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let headers: Vec<String> =
            (&mut self.replies).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let mut body = vec![0; headers[0].strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": parameters}).to_string());
    }

    fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.requests += 1;
        self.send(&json!({"jsonrpc": "2.0", "id": self.requests, "method": method, "params": parameters}).to_string());
        let reply = self.receive();
        assert_eq!(reply["id"], self.requests);
        reply
    }

    fn ask(&mut self, what: &str, line: u32, character: u32) -> Value {
        let parameters = json!({"textDocument": {"uri": URI}, "position": {"line": line, "character": character}});
        self.request(&format!("textDocument/{what}"), parameters)["result"].take()
    }

    fn diagnostics(&mut self) -> Value {
        let mut message = self.receive();
        assert_eq!(message["method"], "textDocument/publishDiagnostics");
        message["params"]["diagnostics"].take()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": end}})
}

#[test]
fn diagnostics_follow_the_text() {
    let (mut client, diagnostics) = Client::open(URI, "p('𝄞', Lonely).\nq :- p(].\n");
    assert_eq!((&diagnostics[0]["severity"], &diagnostics[0]["range"]), (&json!(1), &range(1, 7, 8)));
    assert_eq!((&diagnostics[1]["severity"], &diagnostics[1]["range"]), (&json!(2), &range(0, 8, 14)));
    assert!(diagnostics[1]["message"].as_str().unwrap().contains("_Lonely"));
    let change = |text| json!({"textDocument": {"uri": URI, "version": 2}, "contentChanges": [{"text": text}]});
    client.notify("textDocument/didChange", change("colour(red).\nq :- color(red)."));
    assert_eq!(client.diagnostics()[0]["message"], "unknown predicate color/1; did you mean colour/1?");
    client.notify("textDocument/didChange", change(PROGRAM));
    assert_eq!(client.diagnostics(), json!([]));
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.diagnostics(), json!([]));
    assert_eq!(client.ask("hover", 1, 1), Value::Null);
}

#[test]
fn names_lead_to_their_definitions() {
    let (mut client, _) = Client::open(URI, PROGRAM);
    assert_eq!(client.ask("definition", 2, 43), json!({"uri": URI, "range": range(1, 0, 10)}));
    assert_eq!(client.ask("definition", 2, 47)["range"], range(2, 12, 13));
    assert_eq!(client.ask("definition", 0, 3), Value::Null);
    assert_eq!(client.ask("definition", 99, 99), Value::Null);
    let hover = client.ask("hover", 2, 43)["contents"]["value"].to_string();
    assert!(hover.contains("% The unit disc.") && hover.contains("disc/2 has 1 clause"), "{hover}");
    assert!(client.ask("hover", 2, 20)["contents"]["value"].to_string().contains("for all values"));
    assert!(client.ask("completion", 2, 0).as_array().unwrap().iter().any(|item| item["label"] == "strip"));
}

#[test]
fn symbols_are_the_predicates_even_beside_an_error() {
    let (mut client, _) = Client::open(URI, &format!("{PROGRAM}broken(.\n?- disc(0, 0).\nlast."));
    let symbols = client.ask("documentSymbol", 0, 0);
    let names: Vec<_> = symbols.as_array().unwrap().iter().map(|symbol| symbol["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["disc/2", "strip/2", "last/0"]);
    assert_eq!(symbols[1]["range"]["end"]["line"], 3);
}

#[test]
fn no_goal_of_the_document_is_run() {
    let touch = "open(touched, write, S), close(S)";
    let text = format!(
        ":- {touch}.\n:- initialization(({touch})).\n:- if(({touch})).\n:- endif.\n:- halt.\n?- {touch}.\nterm_expansion(_, _) :- {touch}.\n\
         exists_source(_) :- {touch}.\n:- if(exists_source(a)).\n:- endif."
    );
    for uri in [URI, "file:///main.pl"] {
        let (client, _) = Client::open(uri, &text);
        assert!(!client.folder.0.join("touched").exists());
    }
}

#[test]
fn the_life_cycle_is_kept() {
    let mut client = Client::start();
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    client.request("initialize", json!({}));
    client.send("{not json");
    assert_eq!(client.receive()["error"]["code"], -32700);
    client.notify("textDocument/didOpen", json!({"textDocument": 7}));
    assert_eq!(client.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
    assert_eq!(Folder::new().harrop(&["lsp"]).status, 1);
}
