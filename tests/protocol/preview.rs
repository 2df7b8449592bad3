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

const PAIR: &str = "module Lamp(power: place) {
    place off = 1
    place on
    transition light: off + power -> on
}
place mains = 2
instance hall = Lamp(mains)
instance porch = Lamp(mains)
assert always porch.on <= 1
";

#[test]
fn an_instance_closes_and_lights_up_for_its_nodes() -> Result<()> {
    let mut client = editing("petri", PAIR)?;
    client.settled(URI)?;
    assert_eq!(preview(&mut client, false)?["picture"]["nodes"].as_array().unwrap().len(), 7);
    let options = json!({"uri": URI, "instances": {"close": ["porch", "gone"]}});
    let closed = client.request("petri/preview", options.clone())?;
    let range = json!({"start": position(7, 9), "end": position(7, 14)});
    let porch = json!({"key": "i1", "name": "porch", "module": "Lamp", "open": false, "range": range});
    assert_eq!(closed["picture"]["instances"][1], porch);
    assert_eq!(closed["picture"]["nodes"].as_array().unwrap().len(), 4);
    assert_eq!(client.execute("petri.picture", json!([URI, options]))?["content"], closed["picture"]["svg"]);
    let invariant =
        closed["highlights"].as_array().unwrap().iter().find(|it| it["label"] == "porch.off + porch.on = 1");
    assert_eq!(invariant.unwrap()["instances"], json!(["i1"]));
    Ok(())
}

#[test]
fn the_cursor_in_a_module_means_every_copy() -> Result<()> {
    let mut client = editing("petri", PAIR)?;
    for (word, expected) in [
        ("off = 1", json!(["p1", "p3", "i0", "i1"])),
        ("transition", json!(["t0", "t1", "i0", "i1"])),
        ("on <= 1", json!(["p4", "i1"])),
        ("hall", json!(["i0"])),
        ("instance porch", json!(["i1"])),
        ("Lamp", json!(["i0", "i1"])),
    ] {
        let params = json!({"textDocument": {"uri": URI}, "position": at(PAIR, word)});
        assert_eq!(client.request("petri/nodesAt", params)?, expected, "{word}");
    }
    Ok(())
}

#[test]
fn a_net_of_many_instances_is_drawn_whole_as_boxes() -> Result<()> {
    let mut client = editing("petri", &format!("{PAIR}color Pole = 1..200\ninstance street(i: Pole) = Lamp(mains)\n"))?;
    let picture = preview(&mut client, false)?["picture"].take();
    assert_eq!((&picture["cut"], picture["instances"].as_array().unwrap().len()), (&json!(false), 202));
    let options = json!({"uri": URI, "instances": {"levels": 1}, "around": "i150"});
    let picture = client.request("petri/preview", options)?["picture"].take();
    assert_eq!(picture["cut"], true);
    assert!(picture["instances"].as_array().unwrap().iter().any(|instance| instance["key"] == "i150"));
    Ok(())
}

#[test]
fn a_file_of_modules_has_no_picture() -> Result<()> {
    let answer = preview(&mut editing("petri", &PAIR[..PAIR.find("place mains").unwrap()])?, false)?;
    assert_eq!((&answer["onlyModules"], &answer["picture"]), (&json!(true), &Value::Null));
    Ok(())
}
