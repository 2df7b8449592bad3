//! Starting, idling and ending.

use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use super::*;
use crate::client::ENDLESS_SEARCH;

fn exit_code(client: &mut Client) -> Option<i32> {
    let mut poll = || client.server.try_wait().unwrap().ok_or_else(|| sleep(Duration::from_millis(10))).ok();
    (0..6000).find_map(|_| poll()).expect("the server is still running").code()
}

#[test]
fn exit_ends_a_busy_server_while_its_input_is_open() -> Result<()> {
    for (shuts_down, code) in [(true, 0), (false, 1)] {
        let mut client = editing("tina", ENDLESS_SEARCH)?;
        client.execute("petri.searchLonger", json!([URI, 1000]))?;
        if shuts_down {
            client.request("shutdown", Value::Null)?;
            assert!(client.hover(position(0, 0)).unwrap_err().to_string().contains("-32600"));
        }
        client.notify("exit", Value::Null)?;
        assert_eq!(exit_code(&mut client), Some(code));
    }
    Ok(())
}

#[test]
fn the_end_of_its_input_ends_it() -> Result<()> {
    let mut client = editing("tina", ENDLESS_SEARCH)?;
    client.stdin = None;
    assert_eq!(exit_code(&mut client), Some(1));
    Ok(())
}

#[cfg(unix)]
#[test]
fn it_ends_when_its_editor_dies() -> Result<()> {
    let mut editor = editor(json!({}))?;
    let mut client = Client::start(crate::binary(), json!({"capabilities": {}, "processId": editor.server.id()}))?;
    editor.server.kill()?;
    editor.server.wait()?;
    assert_eq!(exit_code(&mut client), Some(1));
    Ok(())
}

#[test]
fn a_request_before_initialize_is_refused() -> Result<()> {
    let mut client = Client::spawn(&mut Command::new(crate::binary()))?;
    assert!(client.hover(position(0, 0)).unwrap_err().to_string().contains("-32002"));
    client.initialize(json!({"capabilities": {}}))?;
    assert_eq!(client.capabilities["hoverProvider"], true);
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn an_idle_server_uses_no_cpu_and_a_closed_file_keeps_no_search() -> Result<()> {
    let mut client = editing("tina", ENDLESS_SEARCH)?;
    client.execute("petri.searchLonger", json!([URI, 1000]))?;
    client.close(URI)?;
    client.open("untitled:other", "tina", crate::DEADLOCKING)?;
    client.settled("untitled:other")?;
    let is_idle = |_| {
        let before = client.cpu_time();
        sleep(Duration::from_secs(1));
        client.cpu_time() == before
    };
    assert!((0..5).any(is_idle) && client.memory("VmRSS") < Some(200.0));
    Ok(())
}

#[test]
fn the_log_tells_each_step_and_holds_no_text_of_the_net() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let log = folder.path().join("petri.log");
    for _ in 0..2 {
        let mut client = Client::spawn_with(&mut Command::new(crate::binary()), &["--log".as_ref(), log.as_os_str()])?;
        client.initialize(json!({"capabilities": {}, "clientInfo": {"name": "some editor"}}))?;
        client.open(URI, "tina", "pl secret (1)\ntr leak secret -> secret hoard\n")?;
        client.finding("unbounded-place")?;
    }
    let log = std::fs::read_to_string(log)?;
    for step in ["petri starts", "some editor", URI, "new text", "kind=Search", "diagnostics are sent"] {
        assert!(log.matches(step).count() >= 2, "{step} is not in\n{log}");
    }
    assert!(!log.contains("secret") && !log.contains("hoard"), "{log}");
    Ok(())
}
