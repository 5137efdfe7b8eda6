//! The operator's program for a device: a line of JSON in, a line of JSON out.
//!
//! `docs/adapters.md` is the protocol. What the program writes to standard error goes to ours.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use shotbook_gate::{Capacity, Device, Job};
use shotbook_names::quoted;
use shotbook_plan::Software;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStdin, ChildStdout, Command};

const PROTOCOL: u32 = 1;
const MAX_REPLY_BYTES: u64 = 1 << 29;

/// It is started by its first question, and killed when this is dropped.
#[derive(Default)]
pub(crate) struct Adapter {
    setup: Option<(String, Device, PathBuf)>,
    process: Option<Process>,
    last_used: Option<Instant>,
}

struct Process {
    _child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

#[derive(Serialize)]
#[serde(tag = "command", rename_all = "snake_case")]
pub(crate) enum Question<'a> {
    Prepare {
        qasm: &'a str,
        num_qubits: usize,
        registers: Vec<&'a str>,
        layout: &'a [u64],
        seed: u32,
    },
    Submit {
        tag: &'a str,
        prepared: &'a Value,
        #[serde(flatten)]
        job: &'a Job,
    },
    Find {
        tag: &'a str,
    },
    Result {
        job_id: &'a str,
    },
}

#[derive(Deserialize)]
pub(crate) struct Preparation {
    pub prepared: Value,
    #[serde(default)]
    pub transpiler: Value,
    #[serde(default)]
    pub software: Vec<Software>,
    #[serde(default)]
    pub limits: Capacity,
    #[serde(default)]
    pub calibration: Value,
    #[serde(default)]
    pub qubits: Vec<u64>,
    /// The dispatcher adds the replies for further circuits here: those of other noise factors, and of
    /// settings that entangle.
    #[serde(default)]
    pub further_circuits: Vec<Preparation>,
}

/// The reply to `submit` and to `find`.
#[derive(Deserialize)]
pub(crate) struct Receipt {
    pub job_id: Option<String>,
}

#[derive(Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
pub(crate) enum Report {
    Pending {},
    Done { outcomes: Vec<Vec<String>> },
    Failed { reason: String },
}

/// Why a question has no answer.
#[derive(Deserialize)]
pub(crate) struct Trouble {
    pub error: String,
    /// Whether it is certain that nothing reached the provider.
    #[serde(default)]
    pub nothing_submitted: bool,
}

impl Adapter {
    /// Takes the policy's latest word on the device. Another command needs another process.
    pub(crate) fn configure(&mut self, name: &str, device: &Device, folder: PathBuf) {
        if self.setup.as_ref().is_some_and(|(_, old, _)| old.adapter != device.adapter) {
            self.process = None;
        }
        self.setup = Some((name.into(), device.clone(), folder));
    }

    pub(crate) fn is_busier_than(&self, idle: Duration) -> bool {
        self.last_used.is_some_and(|time| time.elapsed() < idle)
    }

    /// The reply, and its very text.
    pub(crate) async fn ask<T: DeserializeOwned>(
        &mut self,
        question: Question<'_>,
    ) -> Result<(T, String), Trouble> {
        let certain = |error: String| Trouble { error, nothing_submitted: true };
        let uncertain = |error: String| Trouble { error, nothing_submitted: false };
        let (name, device, folder) =
            self.setup.as_ref().ok_or_else(|| certain("it is not set up".into()))?;
        let mut message =
            serde_json::to_value(question).map_err(|error| certain(error.to_string()))?;
        (message["protocol"], message["device"]) = (PROTOCOL.into(), name.as_str().into());
        // A process that has failed once is not put back.
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start(&device.adapter, folder).map_err(certain)?,
        };
        let line =
            tokio::time::timeout(device.timeout, process.exchange(format!("{message}\n"))).await;
        let line =
            line.map_err(|_| uncertain(format!("it gave no answer within {:?}", device.timeout)))?;
        let line = line.map_err(uncertain)?;
        if let Ok(trouble) = serde_json::from_str(&line) {
            return Err(trouble);
        }
        let reply = serde_json::from_str(&line).map_err(|error| {
            uncertain(format!("its answer {} is not of the protocol: {error}", quoted(line.trim())))
        })?;
        (self.process, self.last_used) = (Some(process), Some(Instant::now()));
        Ok((reply, line))
    }
}

impl Process {
    fn start(words: &[String], folder: &Path) -> Result<Self, String> {
        let (program, arguments) = words.split_first().ok_or("it has no program")?;
        let path = if program.contains(std::path::is_separator) {
            folder.join(program)
        } else {
            program.into()
        };
        let mut command = Command::new(path);
        command.args(arguments).current_dir(folder).env_remove("SHOTBOOK_SSH_PASSPHRASE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true);
        let mut child = command
            .spawn()
            .map_err(|error| format!("{} cannot be started: {error}", quoted(program)))?;
        let (input, output) =
            child.stdin.take().zip(child.stdout.take()).ok_or("it has no pipes")?;
        Ok(Self { _child: child, input, output: BufReader::new(output) })
    }

    async fn exchange(&mut self, question: String) -> Result<String, String> {
        let mut line = String::new();
        let talk = async {
            self.input.write_all(question.as_bytes()).await?;
            self.input.flush().await?;
            (&mut self.output).take(MAX_REPLY_BYTES).read_line(&mut line).await
        };
        talk.await.map_err(|error| format!("it broke off: {error}"))?;
        if line.ends_with('\n') { Ok(line) } else { Err("it ended without an answer".into()) }
    }
}
