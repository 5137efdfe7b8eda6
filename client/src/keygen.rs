//! The NATS keys of a cluster.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use shotbook_bus::{new_nkey, public_nkey};
use shotbook_proto::cluster::Role;
use shotbook_text::Source;

use crate::Error;
use crate::host::CLIENT;

/// Writes `ROLE/nkey` for each role, and `nats/keys.conf` for the server. Keys that exist are kept.
/// It gives each role's public key.
pub fn keygen(folder: &Path) -> Result<BTreeMap<&'static str, String>, Error> {
    let mut keys = BTreeMap::new();
    for role in Role::ALL.iter().map(|role| role.name()).chain([CLIENT]) {
        let path = folder.join(role).join("nkey");
        if !path.exists() {
            write(&path, &format!("{}\n", new_nkey()?), 0o600)?;
        }
        let unreadable = || {
            Error::failed(format!(
                "{} holds no nkey seed; delete it to get a new one",
                path.display()
            ))
        };
        keys.insert(role, public_nkey(Source::read(&path)?.text()).ok_or_else(unreadable)?);
    }
    let lines = keys.iter().map(|(role, key)| format!("{}_KEY: {key}\n", role.to_uppercase()));
    write(&folder.join("nats/keys.conf"), &String::from_iter(lines), 0o644)?;
    Ok(keys)
}

fn write(path: &Path, text: &str, mode: u32) -> Result<(), Error> {
    let write = || -> io::Result<()> {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        let mut file = options.write(true).create(true).truncate(true).open(path)?;
        file.write_all(text.as_bytes())?;
        file.sync_all()
    };
    write().map_err(|error| Error::failed(format!("cannot write {}: {error}", path.display())))
}
