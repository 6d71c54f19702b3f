//! The subcommands, one to a file.

mod ask;
mod backup;
mod check;
mod completions;
mod demo;
mod eval;
mod evaluate;
mod features;
mod follow;
mod init;
mod load;
mod man;
mod models;
mod monitor;
mod predict;
mod push;
mod retrain;
mod run;
mod serve;
mod status;
mod task;
mod train;
mod tune;
mod watch;

use crate::failure::Result;
use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Start a server on a made-up example, and show it learning and updating
    Demo(demo::Demo),
    /// Ask a question of tables: backtest it, and predict, with no server
    Ask(ask::Ask),
    /// Draft a program and a task from tables or facts
    Init(init::Init),
    /// Report every mistake in a program, and its problems on some facts
    Check(check::Check),
    /// Cross-validate a task, with no server
    Eval(eval::Eval),
    /// Write a task's vectors, with no server
    Features(features::Features),
    /// Run an experiment script of the original kLog, with no server
    Run(run::Run),
    /// Run the server
    Serve(serve::Serve),
    /// Put a program on a server, and with it facts and a task if given
    Load(load::Load),
    /// Send facts to a server, as one atomic change
    Push(push::Push),
    /// Keep a domain's facts equal to a PostgreSQL database's rows
    Follow(follow::Follow),
    /// Drop the replication slot that `follow` made
    Unfollow(follow::Unfollow),
    /// Put, change, show or delete a task on a server
    Task(task::Task),
    /// Train a model on a server
    Train(train::Train),
    /// Cross-validate a task on a server
    Evaluate(evaluate::Evaluate),
    /// Search for a task's best settings on a server
    Tune(tune::Tune),
    /// Get predictions from a server
    Predict(predict::Predict),
    /// Train on the newest slices, and promote the model if it checks well
    Retrain(retrain::Retrain),
    /// Check that the live model still scores well, and that its features have not drifted
    Monitor(monitor::Monitor),
    /// Follow a task's predictions as they change
    Watch(watch::Watch),
    /// List a task's model versions, or promote one
    Models(models::Models),
    /// Show a server's domains and tasks
    Status(status::Status),
    /// Copy a running server's store to a file
    Backup(backup::Backup),
    /// Print a shell's completion script
    Completions(completions::Completions),
    /// Write the manual pages
    Man(man::Man),
}

impl Command {
    pub fn run(self, output: Output) -> Result {
        match self {
            Command::Demo(command) => command.run(output),
            Command::Ask(command) => command.run(output),
            Command::Init(command) => command.run(output),
            Command::Check(command) => command.run(output),
            Command::Eval(command) => command.run(output),
            Command::Features(command) => command.run(output),
            Command::Run(command) => command.run(output),
            Command::Serve(command) => command.run(output),
            Command::Load(command) => command.run(output),
            Command::Push(command) => command.run(output),
            Command::Follow(command) => command.run(output),
            Command::Unfollow(command) => command.run(output),
            Command::Task(command) => command.run(output),
            Command::Train(command) => command.run(output),
            Command::Evaluate(command) => command.run(output),
            Command::Tune(command) => command.run(output),
            Command::Predict(command) => command.run(output),
            Command::Retrain(command) => command.run(output),
            Command::Monitor(command) => command.run(output),
            Command::Watch(command) => command.run(output),
            Command::Models(command) => command.run(output),
            Command::Status(command) => command.run(output),
            Command::Backup(command) => command.run(output),
            Command::Completions(command) => command.run(),
            Command::Man(command) => command.run(output),
        }
    }
}
