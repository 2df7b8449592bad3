//! The editor's settings and `petri.toml`, followed as they change.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use dashmap::DashSet;
use parking_lot::RwLock;
use petri_files::SettingsFile;
use petri_ide::{Settings, SettingsError};
use serde_json::{Value, json};
use tower_lsp::lsp_types::request::{RegisterCapability, WorkspaceConfiguration};
use tower_lsp::lsp_types::{
    ConfigurationItem, ConfigurationParams, MessageType, Registration, RegistrationParams, Url,
};

use crate::editor::Editor;

const SECTION: &str = "petri";

#[derive(Default)]
pub(crate) struct EditorSettings {
    section: RwLock<Value>,
    /// The `initializationOptions`, which stand while the editor has no settings to give.
    initial: RwLock<Value>,
    /// The last number given to a request for settings, or to settings that the editor sent.
    last_serial: AtomicU64,
    /// The number of the settings in force. An answer to an older request must not undo them.
    serial_in_force: AtomicU64,
    /// What the user has been told is wrong. It is told again once the settings have changed.
    reported: DashSet<(Option<PathBuf>, String)>,
}

impl EditorSettings {
    pub(crate) fn initialise(&self, options: Value) {
        *self.initial.write() = section_of(options);
        self.set(Value::Null);
    }

    /// Tells whether that changed anything.
    fn set(&self, settings: Value) -> bool {
        let mut section = section_of(settings);
        if !has_keys(&section) {
            section = self.initial.read().clone();
        }
        let mut current = self.section.write();
        std::mem::replace(&mut *current, section) != *current
    }

    /// One of the editor's switches, such as `/lens/game`. All are on unless set.
    pub(crate) fn is_on(&self, pointer: &str) -> bool {
        self.section.read().pointer(pointer) != Some(&Value::Bool(false))
    }

    /// The settings of one document. This reads files.
    pub(crate) fn load(&self, editor: &Editor, uri: &Url) -> Settings {
        let section = self.section.read().clone();
        let path = if uri.scheme() == "file" { uri.to_file_path().ok() } else { None };
        let (settings, errors) = Settings::read(&section, path.as_deref().and_then(SettingsFile::nearest));
        for SettingsError { file, message, .. } in errors {
            let origin = file.as_ref().map_or_else(|| "petri's settings".into(), |file| file.display().to_string());
            let text = format!("{origin}: {message}");
            if self.reported.insert((file, message)) {
                let client = editor.client.clone();
                tokio::spawn(async move { client.show_message(MessageType::WARNING, text).await });
            }
        }
        settings
    }

    /// Asks the editor for its settings, and to tell of changes. Tells whether the settings have changed.
    pub(crate) async fn subscribe(&self, editor: &Editor) -> bool {
        let registration = |method: &str, options: Value| Registration {
            id: method.into(),
            method: method.into(),
            register_options: Some(options),
        };
        let mut registrations = Vec::new();
        if editor.abilities().watches_files {
            let options = json!({"watchers": [{"globPattern": "**/petri.toml"}, {"globPattern": "**/*.petri"}]});
            registrations.push(registration("workspace/didChangeWatchedFiles", options));
        }
        if editor.abilities().registers_configuration {
            registrations.push(registration("workspace/didChangeConfiguration", json!({"section": SECTION})));
        }
        if !registrations.is_empty() {
            let _ = editor.ask::<RegisterCapability>(RegistrationParams { registrations }).await;
        }
        let serial = self.next_serial();
        fetch(editor).await.is_some_and(|section| self.replace(serial, section))
    }

    /// An editor either sends its new settings, or only says that there are some. Tells whether they have changed.
    pub(crate) async fn update(&self, editor: &Editor, sent: Value) -> bool {
        let serial = self.next_serial();
        if sent.get(SECTION).is_none()
            && let Some(section) = fetch(editor).await
        {
            return self.replace(serial, section);
        }
        has_keys(&sent) && self.replace(serial, sent)
    }

    fn next_serial(&self) -> u64 {
        self.last_serial.fetch_add(1, Ordering::Relaxed) + 1
    }

    fn replace(&self, serial: u64, settings: Value) -> bool {
        if self.serial_in_force.fetch_max(serial, Ordering::Relaxed) > serial {
            return false;
        }
        let has_changed = self.set(settings);
        if has_changed {
            self.reported.retain(|(file, _)| file.is_some());
        }
        has_changed
    }

    /// Some `petri.toml` has changed, so what is wrong in those files is to be told again.
    pub(crate) fn forget_file_errors(&self) {
        self.reported.retain(|(file, _)| file.is_none());
    }
}

/// `settings` is the section `petri`, or an object that holds it.
fn section_of(mut settings: Value) -> Value {
    settings.get_mut(SECTION).map(Value::take).unwrap_or(settings)
}

fn has_keys(settings: &Value) -> bool {
    settings.as_object().is_some_and(|settings| !settings.is_empty())
}

async fn fetch(editor: &Editor) -> Option<Value> {
    if !editor.abilities().has_configuration {
        return None;
    }
    let items = vec![ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) }];
    editor.ask::<WorkspaceConfiguration>(ConfigurationParams { items }).await.ok()?.pop()
}
