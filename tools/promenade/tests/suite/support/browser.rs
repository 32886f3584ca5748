//! Drives headless Chromium through its DevTools protocol, on a pair of pipes.

use base64::Engine;
use image::RgbImage;
use promenade_test_support::process::{Process, eventually};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{ChildStdout, Command, Stdio};

/// A Chromium process with one open page.
pub struct Browser {
    process: Process,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    _profile: tempfile::TempDir,
}

impl Browser {
    /// Starts Chromium with a viewport of the given size, in pixels.
    pub fn new([width, height]: [u32; 2]) -> Self {
        let profile = tempfile::tempdir().unwrap();
        let script = "exec chromium --headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-proxy-server \
            --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=\"$0\" --remote-debugging-pipe 3<&0 4>&1 >/dev/null";
        let mut command = Command::new("sh");
        command
            .args(["-c", script])
            .arg(profile.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut process = Process(command.spawn().unwrap());
        let mut browser = Self {
            replies: BufReader::new(process.0.stdout.take().unwrap()),
            process,
            session: None,
            _profile: profile,
        };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        browser.session = Some(
            browser.call(
                "Target.attachToTarget",
                json!({ "targetId": target["targetId"], "flatten": true }),
            )["sessionId"]
                .take(),
        );
        browser.call(
            "Emulation.setDeviceMetricsOverride",
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false }),
        );
        browser
    }

    /// Calls a DevTools method and returns its result.
    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        let mut request = json!({ "id": 1, "method": method, "params": parameters });
        self.session.iter().for_each(|session| request["sessionId"] = session.clone());
        write!(self.process.0.stdin.as_ref().unwrap(), "{request}\0").expect("Chromium is needed");
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            let mut reply: Value =
                serde_json::from_slice(bytes.split_last().expect("Chromium is needed").1).unwrap();
            if reply["id"] == 1 {
                assert!(reply["error"].is_null(), "{method}: {reply}");
                return reply["result"].take();
            }
        }
    }

    /// Opens a local file and waits until it has loaded.
    pub fn open(&mut self, file: &Path) {
        let address = format!("file://{}", file.display());
        self.call("Page.navigate", json!({ "url": address }));
        self.until("document.readyState + location.href", &format!("complete{address}"));
    }

    /// Evaluates a JavaScript expression in the page.
    pub fn value(&mut self, expression: &str) -> Value {
        self.call("Runtime.evaluate", json!({ "expression": expression, "returnByValue": true }))["result"]["value"].take()
    }

    /// Waits until a JavaScript expression evaluates to the string `value`.
    pub fn until(&mut self, expression: &str, value: &str) {
        eventually(value, || (self.value(expression) == value).then_some(()));
    }

    pub fn screenshot(&mut self) -> RgbImage {
        let png = base64::engine::general_purpose::STANDARD
            .decode(self.call("Page.captureScreenshot", json!({}))["data"].as_str().unwrap());
        image::load_from_memory(&png.unwrap()).unwrap().into_rgb8()
    }
}
