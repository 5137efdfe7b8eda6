//! A caller's token. It travels with each call, and on with the calls that its handler makes.

use crate::Message;

const HEADER: &str = "Shotbook-Token";

tokio::task_local! {
    static TOKEN: Option<String>;
}

/// Does `work` with this token on all of its calls. An empty one stands for a stranger.
pub async fn with_token<T>(token: Option<String>, work: impl Future<Output = T>) -> T {
    TOKEN.scope(token, work).await
}

/// The token of the call that is being answered.
pub fn token() -> Option<String> {
    TOKEN.try_with(Clone::clone).ok().flatten()
}

/// The prefix keeps an empty token from being an empty header.
pub(crate) fn attach(message: &mut Message, token: Option<String>) {
    let printable = |token: String| String::from_iter(token.chars().filter(char::is_ascii_graphic));
    message.headers.extend(
        token.map(|token| (HEADER.into(), format!("Bearer {}", printable(token)).trim().into())),
    );
}

pub(crate) fn of(message: &Message) -> Option<String> {
    let (_, value) = message.headers.iter().find(|(name, _)| name.eq_ignore_ascii_case(HEADER))?;
    Some(value.trim_start_matches("Bearer").trim().into())
}
