//! The language server, over standard input and output.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::manual::blocks;
use crate::support::{Folder, Run, WEBERC, project, project_text};

const ESCAPED: &percent_encoding::AsciiSet = &percent_encoding::CONTROLS.add(b' ');

const MODEL: &str = "position цех, \"🏭 hall\"\nlet k = 2\nunit печь { \"🏭 hall\": k, цех: 1 }\nunit \"🔥\": if here == цех then 9 else k\nlink \"🔥\" -- печь: 1\n";

struct Client {
    folder: Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
    version: i32,
    text: String,
}

impl Client {
    fn new() -> Self {
        let capabilities = json!({ "textDocument": {
            "publishDiagnostics": { "relatedInformation": true },
            "hover": { "contentFormat": ["markdown"] },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
            "rename": { "prepareSupport": true },
            "completion": { "completionItemKind": { "valueSet": [20] } },
        } });
        Self::with(capabilities).0
    }

    /// Also gives the server's capabilities.
    fn with(capabilities: Value) -> (Self, Value) {
        let folder = Folder::new();
        let mut server = folder
            .command(WEBERC)
            .args(["lsp", "--stdio", "--clientProcessId=1"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (replies, uri) = (
            BufReader::new(server.stdout.take().unwrap()),
            format!(
                "file://{}",
                percent_encoding::utf8_percent_encode(
                    folder.path("завод 1.weber").to_str().unwrap(),
                    ESCAPED
                )
            ),
        );
        let mut client = Self { folder, server, replies, uri, version: 0, text: String::new() };
        let mut answer = client.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        assert_eq!(answer["capabilities"]["hoverProvider"], true);
        client.notify("initialized", json!({}));
        (client, answer["capabilities"].take())
    }

    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        loop {
            if let Message::Response(response) = Message::read(&mut self.replies).unwrap().unwrap() {
                return response.response_result.map_err(|error| error.message);
            }
        }
    }

    fn diagnostics(&mut self) -> Vec<Value> {
        loop {
            if let Message::Notification(note) = Message::read(&mut self.replies).unwrap().unwrap()
                && note.params["version"] == self.version
            {
                return note.params["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    /// Replaces the text, and returns its diagnostics.
    fn set(&mut self, text: &str) -> Vec<Value> {
        (self.version, self.text) = (self.version + 1, text.into());
        let document =
            json!({ "uri": self.uri, "version": self.version, "languageId": "weber", "text": text });
        let method = if self.version == 1 { "textDocument/didOpen" } else { "textDocument/didChange" };
        self.notify(method, json!({ "textDocument": document, "contentChanges": [{ "text": text }] }));
        self.diagnostics()
    }

    fn ask(&mut self, method: &str, [line, character]: [u32; 2], new_name: &str) -> Result<Value, String> {
        let whole = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 999, "character": 0 } });
        let params = json!({
            "textDocument": { "uri": self.uri }, "position": { "line": line, "character": character }, "range": whole,
            "context": { "includeDeclaration": true }, "newName": new_name,
        });
        self.request(&format!("textDocument/{method}"), params)
    }

    fn edited(&self, edits: &Value) -> String {
        let mut lines: Vec<Vec<u16>> =
            self.text.split('\n').map(|line| line.encode_utf16().chain([10]).collect()).collect();
        lines.last_mut().unwrap().pop();
        let offset = |place: &Value| {
            lines[..place["line"].as_u64().unwrap() as usize].concat().len()
                + place["character"].as_u64().unwrap() as usize
        };
        let mut edits: Vec<_> = edits
            .as_array()
            .unwrap()
            .iter()
            .map(|edit| (offset(&edit["range"]["start"]), offset(&edit["range"]["end"]), &edit["newText"]))
            .collect();
        edits.sort_by_key(|edit| !edit.0);
        let mut units = lines.concat();
        for (start, end, new) in edits {
            drop(units.splice(start..end, new.as_str().unwrap().encode_utf16()));
        }
        String::from_utf16(&units).unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn start(range: &Value) -> [u64; 2] {
    ["line", "character"].map(|key| range["range"]["start"][key].as_u64().unwrap())
}

#[test]
fn navigation_counts_utf16_units() {
    let mut client = Client::new();
    assert!(client.set(MODEL).is_empty());
    assert_eq!(start(&client.ask("definition", [4, 14], "").unwrap()), [2, 5]);
    let references = client.ask("references", [0, 10], "").unwrap();
    assert_eq!(
        references.as_array().unwrap().iter().map(start).collect::<Vec<_>>(),
        [[0, 9], [2, 26], [3, 22]]
    );
    let hints = client.ask("inlayHint", [0, 0], "").unwrap();
    assert_eq!(
        (&hints[1]["label"], &hints[1]["position"]),
        (&json!("→ \"🏭 hall\""), &json!({ "line": 3, "character": 9 }))
    );
    assert!(
        client.ask("hover", [4, 14], "").unwrap()["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("best at цех")
    );
    assert!(client.ask("semanticTokens", [0, 0], "").is_err());
    client.request("shutdown", Value::Null).unwrap();
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[test]
fn rename_quotes_where_it_must_and_refuses_to_break_the_model() {
    let mut client = Client::new();
    client.set(MODEL);
    let edits = client.ask("rename", [0, 10], "P-1").unwrap();
    assert_eq!(
        client.edited(&edits["changes"][&client.uri]),
        MODEL.replace("== цех", "== \"P-1\"").replace("цех", "P-1")
    );
    assert!(client.ask("rename", [0, 10], "k").is_err() && client.ask("rename", [1, 4], "a b").is_err());
}

#[test]
fn floors_zones_and_obstacles_are_names_too() {
    let site = "let side = 8\nfloor yard (0, 0) to (side, side) step 1\nzone hot (4, 4) to (side, side)\n\
        obstacle sump circle (0, 0) radius 1\nunit u footprint (2, 4) turns: here.x + 2 * here.y\n\
        require u: inside(here, hot) and inside(here, \"yard\")\nclearance u -- sump: 1\n";
    let mut client = Client::new();
    assert!(client.set(site).is_empty());
    assert_eq!(client.ask("inlayHint", [0, 0], "").unwrap()[0]["label"], "→ (6, 5) turned");
    for (at, line, note) in
        [([5, 25], 2, "from (4, 4) to (8, 8)"), ([5, 48], 1, "holds `u`"), ([6, 16], 3, "within 1 of (0, 0)")]
    {
        assert_eq!(start(&client.ask("definition", at, "").unwrap())[0], line);
        let hover = client.ask("hover", at, "").unwrap();
        assert!(hover["contents"]["value"].as_str().unwrap().contains(note), "{hover}");
    }
    for (at, new, renamed) in [
        ([0, 5], "wide", site.replace(" side", " wide").replace("(side", "(wide")),
        ([2, 6], "Z-1", site.replace(", hot", ", \"Z-1\"").replace("hot", "Z-1")),
        ([3, 10], "pit", site.replace("sump", "pit")),
    ] {
        let edits = client.ask("rename", at, new).unwrap();
        assert_eq!(client.edited(&edits["changes"][&client.uri]), renamed);
    }
    assert!(client.ask("rename", [3, 10], "u").is_err() && client.ask("rename", [2, 6], "yard").is_err());
}

#[test]
fn so_are_paths() {
    let site = "distance rack\nposition a at (0, 0)\npath rack (0, 4) -- (8, 4)\npath rack (8, 4) -- (8, 6)\n\
        unit u existing at a: rack[here, a]\nclearance u -- rack: 1\ncost land: layout.width\n";
    let mut client = Client::new();
    assert!(client.set(site).is_empty());
    for (at, note) in [([5, 16], "2 legs, 10 long in all"), ([4, 5], "stands today at a")] {
        let hover = client.ask("hover", at, "").unwrap();
        assert!(hover["contents"]["value"].as_str().unwrap().contains(note), "{hover}");
    }
    for (at, new, renamed) in [
        ([0, 10], "road", site.replace("rack", "road")),
        ([1, 9], "b", site.replace("n a ", "n b ").replace(" a:", " b:").replace(" a]", " b]")),
    ] {
        let edits = client.ask("rename", at, new).unwrap();
        assert_eq!(client.edited(&edits["changes"][&client.uri]), renamed);
    }
    assert!(
        client.ask("rename", [2, 6], "u").is_err() && client.ask("hover", [6, 13], "").unwrap().is_null()
    );
}

#[test]
fn quick_fixes_mend_the_model() {
    let mut client = Client::new();
    let missing = project_text("tests/cases/core-reject-missing-link.weber");
    for (broken, fixes) in [
        (MODEL.replace("-- печь", "-- пеьч"), 1),
        (missing.trim_end().into(), 2),
        (project_text("tests/cases/floor-reject-band.weber"), 1),
    ] {
        for index in 0..fixes {
            assert_eq!(client.set(&broken).len(), 1);
            let actions = client.ask("codeAction", [0, 0], "").unwrap();
            assert_eq!(
                client.set(&client.edited(&actions[index]["edit"]["changes"][&client.uri])),
                [] as [Value; 0]
            );
        }
    }
}

#[test]
fn completion_and_formatting_work_on_what_is_being_typed() {
    let mut client = Client::new();
    for (typed, offered, absent) in [
        ("li", "link", "печь"),
        ("link печь -- ", "🔥", "цех"),
        ("unit x { ", "цех", "печь"),
        ("unit x: 2 * ", "k", "link"),
        ("shape ", "band", "k"),
        ("units from \"f\" size 2\n  wh", "where", "size"),
        ("cl", "clearance", "k"),
        ("clearance ", "печь", "цех"),
        ("unit x ", "footprint", "k"),
        ("links from ", "routes", "where"),
        ("floor f ", "from", "layer"),
        ("obstacles from \"a b.dxf\" ", "layer", "sheet"),
        ("zone z from \"a.dxf\" layer \"A\" ", "scale", "polygon"),
        ("floor f from \"a.dxf\" layer \"A\" scale 2 ", "level", "scale"),
        ("links from \"f\" ", "between", "via"),
        ("links from routes \"f\" by row.part ", "via", "by"),
        ("links from matrix \"f\" ", "range", "between"),
        ("positions from \"f\" range \"A1:C9\" ", "named", "k"),
        ("units from \"f\" named ", "row", "where"),
        ("units from \"f\" where ", "k", "named"),
        ("units from \"f\" where row.a == 1 ", "footprint", "where"),
        ("units from \"f\": 2 * ", "default", "named"),
        ("require each u ", "where", "k"),
        ("require each u where u.", "name", "x"),
        ("link each a -- b: 2 * ", "b", "link"),
        ("require each u: here.", "x", "name"),
        ("require each u: here.", "west", "name"),
        ("flo", "floor", "k"),
        ("floor a ", "polygon", "level"),
        ("floor a (0, 0) ", "to", "level"),
        ("floor a (0, 0) to (9, 9) ", "step", "to"),
        ("floor a (0, 0) to (9, 9) level ", "k", "step"),
        ("obstacle a circle (0, 0) ", "radius", "level"),
        ("obstacle a circle (0, 0) radius 2 ", "height", "radius"),
        ("obstacles from \"f\" ", "circle", "k"),
        ("unit x footprint (1, 1) ", "access", "level"),
        ("unit x footprint (1, 1) access { ", "east", "цех"),
        ("zone hot (0, 0) to (1, 1)\nunit x: if inside(here, ", "hot", "k"),
        ("obstacle sump (0, 0) to (1, 1)\nclearance in plan печь -- ", "sump", "k"),
        ("clearance ", "in plan", "k"),
        ("clearance in plan ", "each", "in plan"),
        ("clearance in plan each a -- b: 2 * ", "b", "link"),
        ("require печь at ", "цех", "k"),
        ("require печь at (1, 2) ", "turned", "at"),
        ("path rack (0, 0) -- (9, 0) ", "width", "k"),
        ("path rack (0, 0) -- (9, 0)\nclearance печь -- ", "rack", "k"),
        ("path rack (0, 0) -- (9, 0)\ndistance ", "rack", "k"),
        ("link печь -- печь ", "ends", "печь"),
        ("links from \"f\" named ", "k", "ends"),
        ("unit x existing ", "at", "k"),
        ("unit x existing at ", "цех", "k"),
        ("unit x: if here.", "moved", "moves"),
        ("cost land: 2 * ", "layout", "link"),
        ("unit x: 2 * ", "k", "layout"),
        ("require: layout.", "moves", "x"),
    ] {
        client.set(&format!("{MODEL}{typed}"));
        let items = client.ask("completion", [4 + typed.lines().count() as u32, 99], "").unwrap();
        let has = |label: &str| items.as_array().unwrap().iter().any(|item| item["label"] == label);
        assert!(has(offered) && !has(absent), "{typed}: {items}");
    }
    client.set(&MODEL.replace(": ", "  :"));
    let edits = client.ask("formatting", [0, 0], "").unwrap();
    assert_eq!(client.edited(&edits), MODEL);
}

#[test]
fn a_spreadsheet_error_shows_on_its_import_and_clears_when_mended() {
    let mut client = Client::new();
    client.folder.write("costs.csv", "unit,a\npump,x\n");
    let errors = client.set("position a\nunits from \"costs.csv\"\nrequire pump at a");
    assert_eq!(
        (start(&errors[0]), start(&errors[0]["relatedInformation"][0]["location"])),
        ([1, 11], [1, 5])
    );
    assert!(client.ask("definition", [2, 9], "").unwrap()["uri"].as_str().unwrap().ends_with("costs.csv"));
    client.folder.write("costs.csv", "unit,a\npump,1\n");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert!(client.diagnostics().is_empty() && client.ask("rename", [0, 9], "b").is_err());
}

#[test]
fn an_error_in_a_drawing_shows_on_its_layer_and_clears_when_mended() {
    let mut client = Client::new();
    let drawing =
        "0\nSECTION\n2\nENTITIES\n0\nTEXT\n1\n\"PIT\n0\nCIRCLE\n8\nA\n10\n0\n20\n0\n40\n  -4\n0\nENDSEC\n";
    client.folder.write("site.dxf", drawing);
    let errors = client.set("unit u\nfloor f from \"site.dxf\" layer \"A\"");
    assert_eq!(
        (start(&errors[0]), start(&errors[0]["relatedInformation"][0]["location"])),
        ([1, 30], [17, 2])
    );
    client.folder.replace("site.dxf", "-4", "4");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert!(client.diagnostics().is_empty());
}

#[test]
fn a_model_that_cannot_be_solved_in_a_moment_does_not_hold_up_the_next() {
    let mut client = Client::new();
    let hopeless = client.folder.run("generate --units 60 --positions 12 --chain 12").stdout;
    assert!(client.set(&hopeless).is_empty());
    assert_eq!(client.set("position a\nunit u: forbidden").len(), 0);
    assert_eq!(client.diagnostics()[0]["code"], "infeasible");
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_works_with_the_documented_set_up() {
    let folder = Folder::with(&MODEL.replace("-- печь", "-- пеьч"));
    folder.write(
        "init.lua",
        blocks(&project_text("docs/editors.md")).into_iter().find(|block| block.0 == "lua").unwrap().1,
    );
    let script = format!("luafile {}", project("tests/editors/neovim.lua").display());
    let mut neovim = folder.command("nvim");
    neovim.env("XDG_CACHE_HOME", folder.path("")).env("XDG_STATE_HOME", folder.path(""));
    Run::of(neovim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "m.weber", "-c", &script]), b"")
        .exits(0);
    assert_eq!(folder.read("m.weber"), MODEL);
}

#[test]
fn rules_over_many_units_are_understood() {
    let mut client = Client::new();
    let model = "position hot at (0, 0) { zone: \"hot\" }\nunit a footprint (1, 4) turns with { type: \"fan\" }\nboundary (-2, -1) to (2, 1)\n\
        lookup k { fan: 1 }\nrequire each a where a.type == \"fan\": here.zone == \"hot\" and here == \"hot\" and k[a.type] > 0\n";
    assert!(client.set(model).is_empty());
    assert_eq!(client.ask("inlayHint", [0, 0], "").unwrap()[0]["label"], "→ hot turned");
    let mut renamed = |place, name| {
        let edits = client.ask("rename", place, name).unwrap();
        client.edited(&edits["changes"][&client.uri])
    };
    assert_eq!(
        renamed([0, 10], "warm"),
        model.replace("position hot", "position warm").replace("here == \"hot\"", "here == warm")
    );
    assert_eq!(renamed([1, 5], "b"), model.replace("unit a", "unit b"));
    assert_eq!(renamed([3, 7], "n"), model.replace("lookup k", "lookup n").replace("k[", "n["));
    client.set(&model.replace("== \"fan\"", "== \"fna\""));
    let fixes = client.ask("codeAction", [0, 0], "").unwrap();
    assert_eq!(client.edited(&fixes[0]["edit"]["changes"][&client.uri]), model);
}

#[test]
fn uris_are_taken_as_editors_write_them() {
    let mut client = Client::new();
    client.folder.write("a [1] b/costs.csv", "\"unit\", a\r\n\"big\r\ntank\",1\r\n\"pump\",  \"x\"\r\n");
    let folder = client.folder.path("a [1] b").display().to_string();
    for uri in [format!("file://{folder}/m.weber"), format!("git:{folder}/m.weber?{{\"ref\":\"HEAD\"}}")] {
        (client.uri, client.version) = (uri, 0);
        let errors = client.set("position a\nshape any\nunits from \"costs.csv\"\nrequire pump at a");
        let cell = &errors[0]["relatedInformation"][0]["location"];
        assert_eq!((&errors[0]["code"], start(cell)), (&json!("bad-cell"), [3, 10]));
        assert_eq!(client.ask("definition", [3, 16], "").unwrap()["uri"], client.uri);
    }
}

#[test]
fn formatting_keeps_windows_line_ends() {
    let mut client = Client::new();
    client.set("position a\r\nunit u\r\n");
    assert_eq!(client.ask("formatting", [0, 0], "").unwrap(), json!([]));
    client.set("position  a\r\nunit u\r\n");
    assert_eq!(client.ask("formatting", [0, 0], "").unwrap()[0]["newText"], "position a\r\nunit u\r\n");
}

#[test]
fn malformed_and_late_requests_get_the_specified_errors() {
    let bodies = [
        r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}"#,
        r#"{"jsonrpc":"2.0","method":"initialized","params":{}}"#,
        r#"{"jsonrpc":"2.0","id":"#,
        r#"{"jsonrpc":"2.0","id":2}"#,
        r#"{"jsonrpc":"2.0","id":3,"method":"shutdown"}"#,
        r#"{"jsonrpc":"2.0","id":4,"method":"textDocument/hover","params":{}}"#,
        r#"{"jsonrpc":"2.0","method":"exit"}"#,
    ];
    let input = bodies.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).concat();
    let printed = Folder::new().run_with(&["lsp"], input.as_bytes()).exits(0).stdout;
    let answers =
        printed.split("Content-Length").skip(1).map(|message| message.split_once("\r\n\r\n").unwrap().1);
    let answers = answers.map(|body| serde_json::from_str::<Value>(body).unwrap());
    let errors: Vec<String> = answers
        .filter(|answer| answer["error"].is_object())
        .map(|answer| format!("{} {}", answer["id"], answer["error"]["code"]))
        .collect();
    assert_eq!(errors, ["null -32700", "2 -32600", "4 -32600"]);
}

#[test]
fn an_editor_is_sent_only_what_it_has_said_that_it_understands() {
    let (plain, offered) = Client::with(json!({}));
    assert_eq!((&offered["renameProvider"], &offered["codeActionProvider"]), (&json!(true), &json!(false)));
    for (mut client, is_able) in [(plain, false), (Client::new(), true)] {
        let errors = client.set("position yard\nunit pump\nrequire pump at yarb\n");
        assert_eq!(errors[0]["relatedInformation"].is_array(), is_able);
        assert_eq!(client.ask("codeAction", [2, 0], "").unwrap().is_array(), is_able);
        assert_eq!(client.ask("hover", [1, 6], "").unwrap()["contents"]["kind"] == "markdown", is_able);
        let items = client.ask("completion", [2, 16], "").unwrap();
        assert_eq!(items.as_array().unwrap().iter().any(|item| item["kind"].as_u64() > Some(18)), is_able);
        let range = &errors[0]["range"];
        let others = json!({ "textDocument": { "uri": client.uri }, "range": range, "context": { "only": ["source"] } });
        assert!(client.request("textDocument/codeAction", others).unwrap().is_null());
    }
}

#[test]
fn spreadsheets_are_watched_in_any_letter_case() {
    let (mut client, _) =
        Client::with(json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }));
    let Some(Message::Request(request)) = Message::read(&mut client.replies).unwrap() else { panic!() };
    let pattern = &request.params["registrations"][0]["registerOptions"]["watchers"][0]["globPattern"];
    assert!(pattern.as_str().unwrap().starts_with("**/*.{[c-cC-C][s-sS-S][v-vV-V],"), "{pattern}");
}
