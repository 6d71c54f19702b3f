mod facts;
mod fuzz;
mod goals;
mod limits;
mod modes;
mod read;
mod script;
