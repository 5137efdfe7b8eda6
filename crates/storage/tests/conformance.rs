//! What every back end must do. A new one adds a line with `conforms!`.

use std::fmt::Debug;
use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use shotbook_storage::StorageErrorKind::{AlreadyExists, NotFound};
use shotbook_storage::{
    Content, Folder, Key, Lock, ObjectReader, Put, Storage, StorageError, StorageErrorKind,
};

/// `$empty` gives a storage with nothing in it, and whatever must live as long as that is used.
macro_rules! conforms {
    ($back_end:ident, $empty:expr) => {
        conforms!($back_end, $empty, [
            what_is_absent_is_not_found,
            create_refuses_a_taken_key_and_replace_does_not,
            a_range_ends_where_the_object_does,
            a_listing_has_the_names_directly_under_its_prefix,
            a_copy_outlives_its_source,
            several_objects_are_stored_at_once,
            append_cuts_off_what_follows_the_kept_bytes,
            write_at_leaves_the_other_bytes,
            lines_that_are_added_at_once_do_not_mix,
            an_upload_appears_whole_or_not_at_all,
            an_upload_does_not_bring_back_a_deleted_prefix,
            rename_takes_the_place_of_another_object,
            the_time_of_a_prefix_moves_with_its_objects,
            a_lock_has_one_holder
        ]);
    };
    ($back_end:ident, $empty:expr, [$($check:ident),*]) => {
        mod $back_end {
            use super::*;
            $(#[test]
            fn $check() {
                let (storage, _kept) = $empty;
                super::$check(&storage);
            })*
        }
    };
}

conforms!(folder, empty_folder());

fn what_is_absent_is_not_found(storage: &dyn Storage) {
    let absent = key("a/b");
    assert_eq!(kind(storage.stat(&absent)), NotFound);
    assert_eq!(kind(storage.read(&absent)), NotFound);
    assert_eq!(kind(storage.open(&absent).map(drop)), NotFound);
    assert_eq!(kind(storage.delete(&absent)), NotFound);
    assert_eq!(kind(storage.delete_prefix(&key("a"))), NotFound);
    assert_eq!(kind(storage.rename(&absent, &key("a/c"))), NotFound);
    assert_eq!(names(storage, "a"), [""; 0]);
    assert_eq!(kind(storage.stat(&Key::ROOT)), NotFound, "reading makes nothing");
    assert_eq!(kind(storage.copy(&lock(storage), &absent, &key("c"))), NotFound);
}

fn create_refuses_a_taken_key_and_replace_does_not(storage: &dyn Storage) {
    let (lock, it) = (lock(storage), key("a/b/c"));
    storage.put(&lock, &it, b"first", Put::Create).unwrap();
    assert_eq!(kind(storage.put(&lock, &it, b"second", Put::Create)), AlreadyExists);
    assert_eq!(text(storage, "a/b/c"), "first");
    for (how, content) in [(Put::Replace, "new"), (Put::ReplaceSecret, "")] {
        storage.put(&lock, &it, content.as_bytes(), how).unwrap();
        assert_eq!(text(storage, "a/b/c"), content);
        assert_eq!(storage.stat(&it).unwrap().bytes, content.len() as u64);
    }
}

fn several_objects_are_stored_at_once(storage: &dyn Storage) {
    put(storage, "a/old", "old");
    put(storage, "source", "copied");
    let [old, new, other, source, absent] =
        ["a/old", "a/new", "b/other", "source", "absent"].map(key);
    let objects = [
        (&old, Content::Bytes(b"replaced")),
        (&other, Content::Bytes(b"")),
        (&new, Content::CopyOf(&source)),
    ];
    storage.put_all(&lock(storage), &objects).unwrap();
    assert_eq!(
        ["a/old", "a/new", "b/other"].map(|it| text(storage, it)),
        ["replaced", "copied", ""]
    );

    let failing = [(&new, Content::CopyOf(&source)), (&old, Content::CopyOf(&absent))];
    assert_eq!(kind(storage.put_all(&lock(storage), &failing)), NotFound);
    assert_eq!(text(storage, "a/old"), "replaced");
    assert_eq!(names(storage, "a"), ["new", "old"]);
}

fn a_range_ends_where_the_object_does(storage: &dyn Storage) {
    put(storage, "digits", "0123456789");
    let object = storage.open(&key("digits")).unwrap();
    assert_eq!(object.size(), 10);
    for (range, expected) in [(2..5, "234"), (8..u64::MAX, "89"), (u64::MAX - 1..u64::MAX, "")] {
        assert_eq!(object.read_range(range).unwrap(), expected.as_bytes());
    }
    let mut rest = String::new();
    ObjectReader::new(object, 7).read_to_string(&mut rest).unwrap();
    assert_eq!(rest, "789");
}

fn a_listing_has_the_names_directly_under_its_prefix(storage: &dyn Storage) {
    for name in ["a/one", "a/two", "a/deep/three", "ab/four"] {
        put(storage, name, "");
    }
    storage.delete(&key("a/two")).unwrap();
    assert_eq!(names(storage, "a"), ["deep", "one"]);
    let is_prefix = |name| storage.stat(&key(name)).unwrap().is_prefix;
    assert!(is_prefix("a/deep") && !is_prefix("a/one"));
}

fn a_copy_outlives_its_source(storage: &dyn Storage) {
    put(storage, "a/source", "shots");
    put(storage, "b/copy", "damaged");
    // Twice, as after a retry.
    for _ in 0..2 {
        storage.copy(&lock(storage), &key("a/source"), &key("b/copy")).unwrap();
    }
    assert_eq!(text(storage, "a/source"), "shots");
    put(storage, "a/source", "other");
    storage.delete_prefix(&key("a")).unwrap();
    assert_eq!(text(storage, "b/copy"), "shots");
    assert_eq!(names(storage, "b"), ["copy"]);
}

fn append_cuts_off_what_follows_the_kept_bytes(storage: &dyn Storage) {
    let (lock, log) = (lock(storage), key("log/entries"));
    storage.append(&lock, &log, 0, b"one\ncut sho").unwrap();
    storage.append(&lock, &log, 4, b"two\n").unwrap();
    assert_eq!(text(storage, "log/entries"), "one\ntwo\n");
}

fn write_at_leaves_the_other_bytes(storage: &dyn Storage) {
    storage.create_prefix(&key("a")).unwrap();
    let lock = lock(storage);
    for (offset, bytes, expected) in
        [(0, "abc", "abc"), (3, "de", "abcde"), (4, "EF", "abcdEF"), (0, "A", "AbcdEF")]
    {
        storage.write_at(&lock, &key("a/b"), offset, bytes.as_bytes()).unwrap();
        assert_eq!(text(storage, "a/b"), expected);
    }
}

fn lines_that_are_added_at_once_do_not_mix(storage: &dyn Storage) {
    let lines = ["first", "second", "third"];
    thread::scope(|scope| {
        for line in lines {
            scope.spawn(move || (0..20).for_each(|_| storage.add_line(&key("a/b"), line).unwrap()));
        }
    });
    let all = text(storage, "a/b");
    assert_eq!(lines.map(|line| all.lines().filter(|it| *it == line).count()), [20; 3]);
}

fn an_upload_appears_whole_or_not_at_all(storage: &dyn Storage) {
    put(storage, "a/b", "old");
    let [mut finished, mut dropped] = [(); 2].map(|()| storage.upload(&key("a/b")).unwrap());
    finished.write_all(b"in two ").unwrap();
    dropped.write_all(b"never seen").unwrap();
    finished.write_all(b"parts").unwrap();
    assert_eq!(text(storage, "a/b"), "old");
    finished.finish().unwrap();
    drop(dropped);
    assert_eq!(text(storage, "a/b"), "in two parts");
    assert_eq!(names(storage, "a"), ["b"]);
}

fn an_upload_does_not_bring_back_a_deleted_prefix(storage: &dyn Storage) {
    let (run, shard) = (key("staging/run"), key("staging/run/shard"));
    for _ in 0..2 {
        storage.create_prefix(&run).unwrap();
    }
    let late = storage.upload(&shard).unwrap();
    storage.delete_prefix(&run).unwrap();
    assert_eq!(kind(late.finish()), NotFound);
    assert_eq!(kind(storage.upload(&shard).and_then(|upload| upload.finish())), NotFound);
    assert_eq!(names(storage, "staging"), [""; 0]);
}

fn rename_takes_the_place_of_another_object(storage: &dyn Storage) {
    put(storage, "a/from", "new");
    put(storage, "a/to", "old");
    storage.rename(&key("a/from"), &key("a/to")).unwrap();
    assert_eq!(names(storage, "a"), ["to"]);
    assert_eq!(text(storage, "a/to"), "new");
}

fn the_time_of_a_prefix_moves_with_its_objects(storage: &dyn Storage) {
    let time = || storage.stat(&key("a")).unwrap().modified;
    put(storage, "a/b", "");
    let (before, started) = (time(), Instant::now());
    // Some clocks tick only once in two seconds.
    while time() == before {
        assert!(started.elapsed() < Duration::from_secs(10));
        put(storage, "a/b", "");
    }
}

fn a_lock_has_one_holder(storage: &dyn Storage) {
    let (first, is_released) = (lock(storage), AtomicBool::new(false));
    drop(storage.lock(&key("another")).unwrap());
    thread::scope(|scope| {
        scope.spawn(|| {
            let _second = lock(storage);
            assert!(is_released.load(Ordering::SeqCst));
        });
        thread::sleep(Duration::from_millis(30));
        is_released.store(true, Ordering::SeqCst);
        drop(first);
    });
}

#[test]
fn a_key_cannot_lead_out_of_its_storage() {
    for text in ["", "/etc/passwd", "..", "a/../../b", "./a", "a//b", "a/"] {
        assert!(text.parse::<Key>().is_err() && key("a").join(text).is_err(), "{text}");
    }
    assert_eq!(key("a").join(".b/c..d@1").unwrap().as_str(), "a/.b/c..d@1");
}

#[cfg(unix)]
#[test]
fn a_folder_keeps_a_secret_from_other_users_even_as_a_single_file() {
    use std::os::unix::fs::PermissionsExt;

    let (folder, home) = empty_folder();
    let path = home.path().join("keys/key");
    let file = Folder::new(path.clone());
    file.put(&lock(&folder), &Key::ROOT, b"secret", Put::ReplaceSecret).unwrap();
    assert_eq!(file.read(&Key::ROOT).unwrap(), b"secret");
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_folder_does_not_write_through_the_link_that_a_killed_copy_left() {
    let (folder, home) = empty_folder();
    put(&folder, "shots/stored", "shots");
    let shots = home.path().join("data/shots");
    std::fs::hard_link(shots.join("stored"), shots.join(".unfinished")).unwrap();
    put(&folder, "shots/next", "other");
    assert_eq!(text(&folder, "shots/stored"), "shots");
    assert_eq!(names(&folder, "shots"), ["next", "stored"]);
}

fn empty_folder() -> (Folder, tempfile::TempDir) {
    let home = tempfile::tempdir().unwrap();
    (Folder::new(home.path().join("data")), home)
}

fn key(text: &str) -> Key {
    text.parse().unwrap()
}

fn lock(storage: &dyn Storage) -> Lock {
    storage.lock(&key(".lock")).unwrap()
}

fn put(storage: &dyn Storage, name: &str, content: &str) {
    storage.put(&lock(storage), &key(name), content.as_bytes(), Put::Replace).unwrap();
}

fn text(storage: &dyn Storage, name: &str) -> String {
    String::from_utf8(storage.read(&key(name)).unwrap()).unwrap()
}

fn names(storage: &dyn Storage, prefix: &str) -> Vec<String> {
    let mut names = storage.list(&key(prefix)).unwrap();
    names.sort();
    names
}

#[track_caller]
fn kind(result: Result<impl Debug, StorageError>) -> StorageErrorKind {
    result.unwrap_err().kind()
}
