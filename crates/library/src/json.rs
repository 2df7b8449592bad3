//! Writes JSON as it is made, without a tree of values. As such a tree, a trace of a million steps would take 100 MB.

use std::{fmt, io};

use petri_net::{Names, TransitionId};
use serde::{Serialize, Serializer};
use serde_json::Value;

/// A value that borrows its firing sequences. `{:#}` displays it indented.
#[allow(missing_docs)]
pub enum Json<'a> {
    Value(Value),
    /// A list of names.
    Steps(&'a [TransitionId], &'a Names),
    List(Vec<Json<'a>>),
    Object(Vec<(&'static str, Json<'a>)>),
}

impl<'a> Json<'a> {
    /// Adds a member to an object.
    pub fn put(&mut self, key: &'static str, value: impl Into<Json<'a>>) {
        if let Json::Object(members) = self {
            members.push((key, value.into()));
        }
    }
}

impl<T: Into<Value>> From<T> for Json<'_> {
    fn from(value: T) -> Self {
        Json::Value(value.into())
    }
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Json::Value(value) => value.serialize(serializer),
            Json::Steps(steps, names) => serializer.collect_seq(steps.iter().map(|&step| names.of(step))),
            Json::List(items) => serializer.collect_seq(items),
            Json::Object(members) => serializer.collect_map(members.iter().map(|(key, value)| (key, value))),
        }
    }
}

impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let written = if f.alternate() {
            serde_json::to_writer_pretty(AsBytes(f), self)
        } else {
            serde_json::to_writer(AsBytes(f), self)
        };
        written.map_err(|_| fmt::Error)
    }
}

/// Takes what serde_json writes, which is always whole characters.
struct AsBytes<'a, 'b>(&'a mut fmt::Formatter<'b>);

impl io::Write for AsBytes<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = str::from_utf8(bytes).map_err(io::Error::other)?;
        self.0.write_str(text).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The text of a list, from items that display as JSON. Only one of them exists at a time.
pub(crate) fn list(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    enclosed('[', items, ']')
}

/// Like [`list`], for an object.
pub(crate) fn object<'a>(members: impl IntoIterator<Item = (&'a str, impl fmt::Display)>) -> String {
    let member = |(key, value)| fmt::from_fn(move |f| write!(f, "{}:{value}", Value::from(key)));
    enclosed('{', members.into_iter().map(member), '}')
}

fn enclosed(open: char, items: impl IntoIterator<Item = impl fmt::Display>, close: char) -> String {
    use fmt::Write;

    let mut text = String::from(open);
    for (index, item) in items.into_iter().enumerate() {
        let comma = if index > 0 { "," } else { "" };
        // Writing to a string does not fail.
        let _ = write!(text, "{comma}{item}");
    }
    text.push(close);
    text
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn it_reads_as_the_tree_of_values_would() {
        let names = Names { transitions: vec!["a \"b\"".into(), "é\n".into()], ..Names::default() };
        let steps = [1, 0, 1].map(TransitionId);
        let mut lazy = Json::Object(vec![("lists", Json::List(vec![Json::Steps(&steps, &names)]))]);
        lazy.put("shortest", true);
        let tree = json!({"lists": [["é\n", "a \"b\"", "é\n"]], "shortest": true});
        assert_eq!([format!("{lazy}"), format!("{lazy:#}")], [format!("{tree}"), format!("{tree:#}")]);
        assert_eq!(object([("a\"", list([1, 2])), ("b", list([0; 0]))]), r#"{"a\"":[1,2],"b":[]}"#);
    }
}
