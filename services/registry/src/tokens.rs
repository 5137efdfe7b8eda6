//! `access/tokens.json`: the hashes of tokens. Once it exists, a caller on NATS needs one.

use chrono::Utc;
use serde::{Deserialize, Serialize};
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::Fact;
use shotbook_manifest::{DatasetError, FORMAT_VERSION, Id};
use shotbook_metadata::{Caller, Role};
use shotbook_names::{Digest, quoted};
use shotbook_proto::access::{IssueToken, IssuedToken, Token};
use shotbook_storage::Put;

use crate::Registry;
use crate::faults::{cannot, unreadable};
use crate::location::if_exists;

#[derive(Serialize, Deserialize)]
struct Tokens {
    format_version: u32,
    /// The secret with which the planner acts for a run that was cleared.
    pass: String,
    tokens: Vec<Token>,
}

/// Fails unless the caller has this role.
pub(crate) fn require(caller: &Caller, role: Role) -> Result<(), Fault> {
    match caller.role {
        _ if caller.is(role) => Ok(()),
        None => Err(FaultKind::Unauthenticated
            .because("this needs a token")
            .with_help("set SHOTBOOK_TOKEN; an admin makes one with `shotbook token create`")),
        Some(own) => Err(FaultKind::Forbidden
            .because(format!("this needs the role {role}, and your token has {own}"))),
    }
}

impl Registry {
    /// Who has the token with this hash.
    pub(crate) fn caller(&self, token: Option<Digest>) -> Result<Caller, Fault> {
        let Some(hash) = token else {
            // Only a file that is known to be absent leaves the registry open.
            let is_open =
                self.trusts_its_bus || matches!(if_exists(self.folder.tokens().stat()), Ok(None));
            return Ok(if is_open { Caller::KEEPER } else { Caller::default() });
        };
        if hash == Digest::of(b"") {
            return Ok(Caller::default());
        }
        let all = self.tokens()?;
        if all.as_ref().is_some_and(|all| Digest::of(all.pass.as_bytes()) == hash) {
            return Ok(Caller::KEEPER);
        }
        let is_live =
            |it: &Token| it.sha256 == hash && it.revoked_at.is_none() && Utc::now() < it.expires_at;
        let token = all.into_iter().flat_map(|all| all.tokens).find(is_live).ok_or_else(|| {
            FaultKind::Unauthenticated
                .because("the token is unknown, expired or revoked")
                .with_help("ask the registry's admin for a new one")
        })?;
        Ok(Caller { identity: Some(token.identity), role: Some(token.role) })
    }

    pub(crate) fn pass(&self) -> Result<Option<String>, Fault> {
        Ok(if self.trusts_its_bus { None } else { self.tokens()?.map(|all| all.pass) })
    }

    pub(crate) fn list_tokens(&self) -> Result<Vec<Token>, Fault> {
        Ok(self.tokens()?.map_or(Vec::new(), |all| all.tokens))
    }

    pub(crate) fn issue(
        &self,
        caller: &Caller,
        IssueToken { identity, role, expires_at, .. }: IssueToken,
    ) -> Result<IssuedToken, Fault> {
        let is_name = |name: &&String| {
            (1..=100).contains(&name.len())
                && !name.contains(|c: char| c.is_control() || c == '@')
                && name.trim() == *name
        };
        if let Some(name) = [&identity.user, &identity.lab].into_iter().find(|name| !is_name(name))
        {
            return Err(FaultKind::BadInput
                .because(format!("{} cannot name a user or a lab", quoted(name)))
                .with_help("use 1 to 100 characters, and no `@`"));
        }
        let secret = new_secret();
        let sha256 = Digest::of(secret.as_bytes());
        let token = Token::new(sha256.hex()[..12].into(), sha256, identity, role, expires_at);
        self.change_tokens(caller, "issued", |all| Ok(all.push_mut(token).clone()))
            .map(|token| IssuedToken { token, secret })
    }

    pub(crate) fn revoke(&self, caller: &Caller, id: &str) -> Result<Token, Fault> {
        self.change_tokens(caller, "revoked", |all| {
            let unknown = || {
                FaultKind::NotFound
                    .because(format!("there is no token {}", quoted(id)))
                    .with_help("`shotbook token list` shows their IDs")
            };
            let token = all.iter_mut().find(|token| token.id == id).ok_or_else(unknown)?;
            token.revoked_at.get_or_insert_with(Utc::now);
            Ok(token.clone())
        })
    }

    fn change_tokens(
        &self,
        caller: &Caller,
        verb: &str,
        change: impl FnOnce(&mut Vec<Token>) -> Result<Token, Fault>,
    ) -> Result<Token, Fault> {
        let (lock, file) = (self.folder.lock()?, self.folder.tokens());
        let mut all = self.tokens()?.unwrap_or_else(|| Tokens {
            format_version: FORMAT_VERSION,
            pass: new_secret(),
            tokens: Vec::new(),
        });
        let token = change(&mut all.tokens)?;
        let action = format!(
            "{verb} the {} token {} of {}@{}",
            token.role, token.id, token.identity.user, token.identity.lab
        );
        self.log.append(&lock, Fact::Administered { by: caller.name(), action })?;
        lock.write(&self.folder.access().join(".gitignore"), b"*\n")?;
        lock.put(&file, format!("{:#}\n", serde_json::json!(all)).as_bytes(), Put::ReplaceSecret)
            .map(|()| token)
    }

    fn tokens(&self) -> Result<Option<Tokens>, Fault> {
        let file = self.folder.tokens();
        let bytes = if_exists(file.read()).map_err(cannot("read", &file))?;
        bytes
            .map(|bytes| serde_json::from_slice(&bytes).map_err(DatasetError::from))
            .transpose()
            .map_err(unreadable(&file))
    }
}

/// 244 bits from the system's randomness.
fn new_secret() -> String {
    format!("sbk_{}{}", Id::random(), Id::random()).replace('-', "")
}
