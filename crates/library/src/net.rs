//! One file, and how it is loaded.

use std::fmt;
use std::fs::File;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use petri_files::{Home, SettingsFile};
use petri_ide::{Settings, Snapshot};
use petri_syntax::modules::Surroundings;
use petri_syntax::{Format, ParsedFile};

use crate::Error;
use crate::position::Locator;

/// The text of a Petri net, in any format. It may have errors: then it can be checked, but not asked or analysed.
#[derive(Clone)]
pub struct Net {
    name: String,
    pub(crate) text: Arc<str>,
    /// What the extension says. The content has the last word.
    pub(crate) hint: Option<Format>,
    pub(crate) settings: Settings,
    pub(crate) surroundings: Surroundings,
    constants: Vec<(String, i64)>,
    settings_warnings: Vec<String>,
    /// A check reads the text by itself, so this waits until it is needed.
    file: OnceLock<Arc<ParsedFile>>,
}

impl Net {
    /// Reads a file, the files that it names after `use`, and the nearest `petri.toml` in its folder or above. The content tells the format.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("lock.net");
    /// std::fs::write(&path, "pl key (1)\ntr lock key -> locked\n")?;
    /// let net = petri::Net::load(&path)?;
    /// assert_eq!(net.places()?, ["key", "locked"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Net, Error> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let text = match File::open(path).and_then(petri_files::read) {
            Ok(decoded) => decoded.text,
            Err(cause) => return Err(Error::Read { name, cause }),
        };
        let (settings, errors) = Settings::read(&serde_json::Value::Null, SettingsFile::nearest(path));
        let mut net = Net::new(name, text.into(), Format::from_path(path), settings, &Home::File(path.to_owned()));
        for error in errors {
            net.settings_warnings.push(format!("{}: {}", error.file.unwrap_or_default().display(), error.message));
        }
        Ok(net)
    }

    /// Takes the text of a net, in any format. A path after `use` is relative to the working folder.
    pub fn parse(text: &str) -> Net {
        let home = Home::working_folder("a text without a file");
        Net::new("<text>".to_owned(), text.into(), None, Settings::default(), &home)
    }

    #[doc(hidden)]
    pub fn new(name: String, text: Arc<str>, hint: Option<Format>, settings: Settings, home: &Home) -> Net {
        let (surroundings, constants, settings_warnings) = (home.surroundings(&text), Vec::new(), Vec::new());
        Net { name, text, hint, settings, surroundings, constants, settings_warnings, file: OnceLock::new() }
    }

    /// Gives a constant another value than its declaration does, as `petri -D NAME=VALUE` would.
    ///
    /// ```
    /// let net = petri::Net::parse("const N = 2\ncolor Seat = 1..N\nplace fork: Seat\n").with_constant("N", 5)?;
    /// assert_eq!(net.places()?.len(), 5);
    /// # Ok::<(), petri::Error>(())
    /// ```
    pub fn with_constant(self, name: &str, value: i64) -> Result<Net, Error> {
        let net = self.with_constants(&[(name.to_owned(), value)]);
        // A net with errors may have lost the constant to one of them.
        let is_unknown = net.file().errors.is_empty() && !net.file().source.has_constant(name);
        if is_unknown { Err(Error::UnknownConstant(name.to_owned())) } else { Ok(net) }
    }

    /// Does not read the net, and so takes any name.
    #[doc(hidden)]
    pub fn with_constants(mut self, constants: &[(String, i64)]) -> Net {
        self.constants.extend_from_slice(constants);
        Net { surroundings: self.surroundings.with_constants(self.constants.clone()), file: OnceLock::new(), ..self }
    }

    #[doc(hidden)]
    pub fn surroundings(&self) -> &Surroundings {
        &self.surroundings
    }

    /// The path as it was given, or `<text>`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, decoded.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A line for each setting of `petri.toml` that is wrong, and was passed over.
    pub fn settings_warnings(&self) -> &[String] {
        &self.settings_warnings
    }

    /// The names that questions and answers use for the places: ids in PNML, and `name[a,b]` for a colour of a place.
    pub fn places(&self) -> Result<&[String], Error> {
        Ok(&self.without_errors()?.model.names.places)
    }

    /// Like [`places`](Self::places). A large coloured net leaves out bindings that can never fire.
    pub fn transitions(&self) -> Result<&[String], Error> {
        Ok(&self.without_errors()?.model.names.transitions)
    }

    /// Reads the net as an editor does.
    #[doc(hidden)]
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::of_text_in(self.text.clone(), self.hint, self.settings.clone(), self.surroundings.clone())
    }

    #[doc(hidden)]
    pub fn file(&self) -> &Arc<ParsedFile> {
        self.file.get_or_init(|| Arc::new(ParsedFile::read_in(self.text.clone(), self.hint, &self.surroundings)))
    }

    pub(crate) fn without_errors(&self) -> Result<&Arc<ParsedFile>, Error> {
        let Some(error) = self.file().errors.first() else {
            let has_only_modules = self.file().source.has_only_modules();
            return if has_only_modules {
                Err(Error::OnlyModules { name: self.name.clone() })
            } else {
                Ok(self.file())
            };
        };
        let position = Locator::new(&self.text).locate(error.range.start());
        Err(Error::Net { name: self.name.clone(), position, message: error.message.clone() })
    }
}

impl fmt::Debug for Net {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Net").field("name", &self.name).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Limits, Net, Severity};

    #[test]
    fn a_loaded_net_has_the_settings_of_its_folder() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("petri.toml"), "colour = 1\nfindings.isolated-node = 'error'").unwrap();
        std::fs::write(folder.path().join("a.net"), "pl lonely\n").unwrap();
        let net = Net::load(folder.path().join("a.net")).unwrap();
        assert!(net.settings_warnings()[0].ends_with("petri.toml: unknown setting `colour`"));
        assert_eq!(net.check(&Limits::default()).iter().map(|it| it.severity()).collect::<Vec<_>>(), [Severity::Error]);
    }

    #[test]
    fn each_error_says_what_is_wrong_and_where() {
        let (broken, good, limits) =
            (Net::parse("pl a\ntr t a*( ->\n"), Net::parse("pl idle (1)\n"), Limits::default());
        let errors = [
            broken.ask("safe", &limits).unwrap_err(),
            broken.analyze(&[], &limits).unwrap_err(),
            good.ask("always idel == 1", &limits).unwrap_err(),
            good.analyze(&["bonds"], &limits).unwrap_err(),
        ];
        let expected = [
            "<text>:2:8: expected a number, found `(`",
            "<text>:2:8: expected a number, found `(`",
            "<question>:1:8: there is no place `idel`; did you mean `idle`?",
            "a report has no key `bonds`",
        ];
        assert_eq!(errors.map(|error| error.to_string()), expected);
        assert!(Net::load("no such.net").unwrap_err().to_string().starts_with("cannot read no such.net: "));
    }
}
