//! Making studies, and removing what was stored by mistake.

use axum::extract::{Path, State};
use shotbook_client::Client;
use shotbook_proto::studies::{Remove, UndoRemoval};

use super::body::{Contribution, parse};
use super::{Answer, answer, dataset};

pub(super) async fn keep(State(client): State<Client>, Contribution(body): Contribution) -> Answer {
    answer(&client.keep_study(parse(&body)?).await?)
}

pub(super) async fn close(State(client): State<Client>, Path(name): Path<String>) -> Answer {
    answer(&client.close_study(dataset(&name)?).await?)
}

pub(super) async fn remove(
    State(client): State<Client>,
    Contribution(body): Contribution,
) -> Answer {
    let Remove { dataset, dry_run, .. } = parse(&body)?;
    answer(&client.remove(dataset, dry_run).await?)
}

pub(super) async fn undo_removal(
    State(client): State<Client>,
    Contribution(body): Contribution,
) -> Answer {
    answer(&client.undo_removal(parse::<UndoRemoval>(&body)?.slug).await?)
}
