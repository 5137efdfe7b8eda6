//! Tokens, and who a caller is.

use chrono::{TimeDelta, Utc};
use shotbook_metadata::{Caller, Identity, Role};
use shotbook_proto::access::{IssueToken, IssuedToken, ListTokens, RevokeToken, Token, WhoAmI};

use crate::{Client, Pending};

impl Client {
    /// Whose token the calls carry.
    pub fn who_am_i(&self) -> Pending<'_, Caller> {
        self.call(WhoAmI {})
    }

    /// Makes a token that lasts so many `days`. Its secret is kept nowhere.
    pub fn issue_token(&self, holder: Identity, role: Role, days: u16) -> Pending<'_, IssuedToken> {
        self.call(IssueToken::new(holder, role, Utc::now() + TimeDelta::days(days.into())))
    }

    /// Every token, without its secret.
    pub fn tokens(&self) -> Pending<'_, Vec<Token>> {
        self.call(ListTokens::new())
    }

    /// Ends the token with this ID now.
    pub fn revoke_token(&self, id: String) -> Pending<'_, Token> {
        self.call(RevokeToken { id })
    }
}
