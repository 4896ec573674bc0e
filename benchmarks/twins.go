package main

import "fmt"

// These twins are written for SPIN's sake: with xr and xs hints, with dead
// values cleared, and with a last process that never ends, so that SPIN spends no
// states on removing the finished ones.

const keeper = "active proctype keeper() { end: false }\n"

func fanoutTwin(n int) string {
	return "mtype = { job, result, stop };\n" + each(n, "chan to# = [2] of { mtype }; chan from# = [2] of { mtype };\n", "") +
		fmt.Sprintf("active proctype m() {\n%s  do\n  :: %s; %s\n  :: %s; break\n  od\n}\n",
			lines(n, "xs to#; xr from#;"), each(n, "to#!job", "; "), each(n, "from#?result", "; "), each(n, "to#!stop", "; ")) +
		each(n, "active proctype w#() { xr to#; xs from#; do :: to#?job -> from#!result :: to#?stop -> break od }\n", "") + keeper
}

func pipelineTwin(n int) string {
	return "mtype = { item, stop };\n" + each(n, "chan q# = [2] of { mtype };\n", "") +
		"active proctype s1() { xs q1; do :: q1!item :: q1!stop -> break od }\n" +
		each(n-1, "active proctype s^() { xr q#; xs q^; do :: q#?item -> q^!item :: q#?stop -> q^!stop; break od }\n", "") +
		fmt.Sprintf("active proctype sink() { xr q%d; do :: q%[1]d?item :: q%[1]d?stop -> break od }\n", n) + keeper
}

func commitTwin(n int) string {
	return "mtype = { prepare, commit, abort };\n" + each(n, "chan to# = [2] of { mtype }; chan from# = [2] of { bool };\n", "") +
		fmt.Sprintf("proctype c() {\n  bool all = 1, v;\n%s%s%s  if :: all -> %s :: else -> %s fi\n}\n",
			lines(n, "xs to#; xr from#;"), lines(n, "to#!prepare;"), lines(n, "d_step { from#?v; all = all && v; v = 0 };"),
			each(n, "to#!commit", "; "), each(n, "to#!abort", "; ")) +
		each(n, "proctype p#(bool ready) {\n  xr to#; xs from#; to#?prepare; from#!ready;\n"+
			"  if :: atomic { to#?commit -> assert(ready); ready = 0 } :: atomic { to#?abort -> ready = 0 } fi;\n  end: false\n}\n", "") +
		fmt.Sprintf("init { atomic { run c(); %s } }\n", each(n, "if :: run p#(0) :: run p#(1) fi", "; "))
}
