//! Sends the server's own notifications and requests to the editor, in order and without blocking.

use futures::FutureExt;
use futures::future::BoxFuture;
use tokio::sync::mpsc;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::notification::{Notification, ShowMessage};
use tower_lsp_server::ls_types::request::Request;
use tower_lsp_server::ls_types::{MessageType, ShowMessageParams};

type Letter = Box<dyn FnOnce(Client) -> BoxFuture<'static, ()> + Send>;

#[derive(Clone)]
pub(crate) struct Outbox(mpsc::UnboundedSender<Letter>);

pub(crate) struct Letters(mpsc::UnboundedReceiver<Letter>);

pub(crate) fn channel() -> (Outbox, Letters) {
    let (sender, receiver) = mpsc::unbounded_channel();
    (Outbox(sender), Letters(receiver))
}

impl Outbox {
    pub(crate) fn notify<N: Notification + 'static>(&self, params: N::Params) {
        self.post(|client| async move { client.send_notification::<N>(params).await }.boxed());
    }

    /// Calls `answered` with whether the editor accepted the request.
    pub(crate) fn request<R: Request + 'static>(
        &self,
        params: R::Params,
        answered: impl FnOnce(bool) + Send + 'static,
    ) {
        self.post(|client| {
            tokio::spawn(async move { answered(client.send_request::<R>(params).await.is_ok()) });
            async {}.boxed()
        });
    }

    pub(crate) fn show(&self, typ: MessageType, message: impl Into<String>) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: message.into() });
    }

    fn post(&self, letter: impl FnOnce(Client) -> BoxFuture<'static, ()> + Send + 'static) {
        let _ = self.0.send(Box::new(letter));
    }
}

impl Letters {
    pub(crate) async fn deliver(mut self, client: Client) {
        while let Some(letter) = self.0.recv().await {
            letter(client.clone()).await;
        }
    }
}
