//! Pictures of the net in an editor.

use tower_lsp::LspServiceBuilder;

use crate::server::Server;

pub(crate) fn register(service: LspServiceBuilder<Server>) -> LspServiceBuilder<Server> {
    service
}
