//! The preview's requests, and `petri.picture`.

use super::*;

const NET: &str = "pl key (1)\ntr open key -> inside\ntr leave inside -> gone\n";

fn preview(client: &mut Client, has_picture: bool) -> Result<Value> {
    client.request("petri/preview", json!({"uri": URI, "hasPicture": has_picture}))
}

#[test]
fn only_a_change_of_the_drawing_needs_a_new_layout() -> Result<()> {
    let mut client = editing("tina", NET)?;
    let first = preview(&mut client, false)?["picture"].take();
    client.execute("petri.fire", json!([URI, "open"]))?;
    client.change(URI, Value::Null, &format!("# a comment\n{NET}"))?;
    let fired = preview(&mut client, true)?["picture"].take();
    assert_eq!(fired["layout"], first["layout"]);
    assert_ne!(fired["svg"], first["svg"]);
    assert_eq!(fired["nodes"][0]["range"]["start"], position(1, 3));
    assert_eq!(client.execute("petri.picture", json!([URI]))?["content"], fired["svg"]);

    client.change(URI, Value::Null, &format!("{NET}tr return gone -> key\n"))?;
    assert_ne!(preview(&mut client, true)?["picture"]["layout"], first["layout"]);
    Ok(())
}

#[test]
fn a_broken_text_is_drawn_only_for_a_client_without_a_picture() -> Result<()> {
    let mut client = editing("tina", &format!("{NET}tr late key*( ->\n"))?;
    let kept = preview(&mut client, true)?;
    assert_eq!((&kept["picture"], &kept["error"]["range"]["start"]["line"]), (&Value::Null, &json!(3)));
    assert!(preview(&mut client, false)?["picture"]["svg"].is_string());
    assert!(client.execute("petri.picture", json!([URI])).unwrap_err().to_string().contains("line 4"));
    Ok(())
}

#[test]
fn invariants_and_the_cursor_name_nodes_by_their_keys() -> Result<()> {
    let mut client = editing("tina", NET)?;
    client.settled(URI)?;
    let invariant =
        json!({"group": "Place invariants", "label": "key + inside + gone = 1", "nodes": ["p0", "p1", "p2"]});
    assert!(preview(&mut client, false)?["highlights"].as_array().unwrap().contains(&invariant));
    let mut keys =
        |word| client.request("petri/nodesAt", json!({"textDocument": {"uri": URI}, "position": at(NET, word)}));
    assert_eq!([keys("inside")?, keys("tr leave")?], [json!(["p1"]), json!(["t1"])]);
    Ok(())
}
