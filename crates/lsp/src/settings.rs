//! The editor's settings and `petri.toml`, followed as they change.

use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock};

use dashmap::DashSet;
use petri_ide::{Settings, SettingsError};
use serde_json::{Value, json};
use tower_lsp::lsp_types::request::{RegisterCapability, WorkspaceConfiguration};
use tower_lsp::lsp_types::{
    ConfigurationItem, ConfigurationParams, MessageType, Registration, RegistrationParams, Url,
};

use crate::session::Session;

const SECTION: &str = "petri";

#[derive(Default)]
pub(crate) struct EditorSettings {
    section: RwLock<Value>,
    /// What the user has been told is wrong. It is told again once the settings have changed.
    reported: DashSet<(Option<PathBuf>, String)>,
}

impl EditorSettings {
    /// `settings` is the section `petri`, or an object that holds it. Tells whether that changed anything.
    pub(crate) fn set(&self, mut settings: Value) -> bool {
        let section = settings.get_mut(SECTION).map(Value::take).unwrap_or(settings);
        let mut current = self.section.write().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut *current, section) != *current
    }

    /// One of the editor's switches, such as `/lens/game`. All are on unless set.
    pub(crate) fn is_on(&self, pointer: &str) -> bool {
        self.section.read().unwrap_or_else(PoisonError::into_inner).pointer(pointer) != Some(&Value::Bool(false))
    }

    /// The settings of one document. This reads files.
    pub(crate) fn load(&self, session: &Arc<Session>, uri: &Url) -> Settings {
        let section = self.section.read().unwrap_or_else(PoisonError::into_inner).clone();
        let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file");
        let (settings, errors) = Settings::load(path.as_deref(), &section);
        for SettingsError { file, message, .. } in errors {
            let origin = file.as_ref().map_or_else(|| "petri's settings".into(), |file| file.display().to_string());
            let text = format!("{origin}: {message}");
            if self.reported.insert((file, message)) {
                let client = session.client.clone();
                tokio::spawn(async move { client.show_message(MessageType::WARNING, text).await });
            }
        }
        settings
    }
}

/// Asks the editor for its settings, and to tell of changes.
pub(crate) async fn subscribe(session: &Session) {
    let client = session.abilities();
    let wanted = [
        (
            client.watches_files,
            "workspace/didChangeWatchedFiles",
            json!({"watchers": [{"globPattern": "**/petri.toml"}]}),
        ),
        (client.registers_configuration, "workspace/didChangeConfiguration", json!({"section": SECTION})),
    ];
    let registration = |(is_supported, method, options): (bool, &str, Value)| {
        is_supported.then(|| Registration { id: method.into(), method: method.into(), register_options: Some(options) })
    };
    let registrations: Vec<_> = wanted.into_iter().filter_map(registration).collect();
    if !registrations.is_empty() {
        let _ = session.ask::<RegisterCapability>(RegistrationParams { registrations }).await;
    }
    // An editor that has no settings to give leaves its `initializationOptions` standing.
    if let Some(section) = fetch(session).await.filter(has_keys) {
        replace(session, section);
    }
}

/// An editor either sends its new settings, or only says that there are some.
pub(crate) async fn changed(session: &Session, settings: Value) {
    let fetched = if settings.get(SECTION).is_some() { None } else { fetch(session).await };
    if let Some(settings) = fetched.or(Some(settings).filter(has_keys)) {
        replace(session, settings);
    }
}

fn has_keys(settings: &Value) -> bool {
    settings.as_object().is_some_and(|settings| !settings.is_empty())
}

async fn fetch(session: &Session) -> Option<Value> {
    if !session.abilities().has_configuration {
        return None;
    }
    let items = vec![ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) }];
    session.ask::<WorkspaceConfiguration>(ConfigurationParams { items }).await.ok()?.pop()
}

fn replace(session: &Session, settings: Value) {
    if session.settings.set(settings) {
        session.settings.reported.retain(|(file, _)| file.is_some());
        reload(session);
    }
}

pub(crate) fn files_changed(session: &Session) {
    session.settings.reported.retain(|(file, _)| file.is_none());
    reload(session);
}

fn reload(session: &Session) {
    session.documents.iter().for_each(|document| document.reload_settings());
}
