// Package render turns the events of a solve into what people and programs read.
//
// A Subject names the parts of the problem, and a Layout gives the columns of a
// method. From these come the forms that are written as events arrive (Rows,
// AppendJSON, IterateCSV) and the text of a result. A Run keeps a summary of a
// solve in bounded memory, a View draws it as a frame of any size, and Live puts
// frames on a terminal at a fixed rate.
//
// Everything that came from a user or a server passes through Clean before it is
// printed, and no index in an event is trusted: a trace may come from anywhere.
package render
