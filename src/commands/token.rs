//! `shotbook token`

use chrono::Utc;
use serde_json::json;
use shotbook_client::{Client, Error};
use shotbook_metadata::{Identity, Role};
use shotbook_proto::access::{IssuedToken, Token};

use crate::args::word;
use crate::exit_status::Status;
use crate::output::{self, Format};
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a token, and print it this once. After the first, a cluster asks everyone for theirs
    Create {
        /// Its holder
        #[arg(long, value_name = "NAME")]
        user: String,
        /// Their lab
        #[arg(long, value_name = "NAME")]
        lab: String,
        /// reader; contributor, who may add datasets; member, who may also run experiments; or admin
        #[arg(long, default_value = "reader", value_parser = word::<Role>)]
        role: Role,
        /// In how many days it expires
        #[arg(long, default_value_t = 90, value_parser = clap::value_parser!(u16).range(0..=3650))]
        days: u16,
        #[command(flatten)]
        format: Format,
    },
    /// List the tokens, without their secrets
    List(Format),
    /// End a token now
    Revoke {
        /// Its ID in the list
        id: String,
        #[command(flatten)]
        format: Format,
    },
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let (tokens, format) = match options.action {
        Action::Create { user, lab, role, days, format } => {
            let IssuedToken { token, secret } =
                client.issue_token(Identity { user, lab }, role, days).await?;
            let expires_at = token.expires_at;
            output::note(&format!(
                "token {} is shown only now, and lasts until {}",
                token.id,
                tables::time(expires_at)
            ));
            format.print(
                &json!({ "token": secret, "id": token.id, "expires_at": expires_at }),
                || secret.clone(),
            )?;
            return Ok(Status::Done);
        }
        Action::List(format) => (client.tokens().await?, format),
        Action::Revoke { id, format } => (vec![client.revoke_token(id).await?], format),
    };
    let row = |it: &Token| {
        let status = if it.revoked_at.is_some() {
            "revoked"
        } else if it.expires_at <= Utc::now() {
            "expired"
        } else {
            "live"
        };
        [
            it.id.clone(),
            it.identity.user.clone(),
            it.identity.lab.clone(),
            it.role.to_string(),
            tables::time(it.expires_at),
            status.into(),
        ]
    };
    format.print(&json!({ "tokens": tokens }), || {
        tables::columns(["id", "user", "lab", "role", "expires", "status"], tokens.iter().map(row))
    })?;
    Ok(Status::Done)
}
