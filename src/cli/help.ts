import { whole } from "./analysis/words.js";
import { MOST_MEBIBYTES, MOST_RECORDS } from "./commands/holding.js";
import { LONGEST_LINE_MIB } from "./records/parser.js";

export const HELP = `Read, follow and understand logs: logvine's formats, the JSON of other loggers,
logfmt, syslog and CSV, also behind a prefix or as Docker, Kubernetes, journald,
AWS, Google Cloud, Cloudflare, Fly, Vercel, Loki, Datadog and OTLP store them.

Usage
  logvine [files…]           print the records for people
  logvine errors [files…]    list what fails, how often, and since when
  logvine tree [files…]      draw each request across its services and intervals
  logvine stats [files…]     count and time routes, intervals and unfinished work
  logvine collect [files…]   put the matching lines in one gzip file
  logvine report [files…]    write one HTML page that works offline
  logvine view [files…]      serve that page live, on this machine only
  logvine attach [pid]       stream a running process's records, at any level
  logvine ps [pid]           draw the work that it has open now
  logvine level [pid] <levels>  change what it writes itself; reset undoes it

  With no file, or -, it reads standard input. Files, gzip too, merge by time.

Filters, for every command (tree shows each whole tree that has a match)
  --level <level>      this level and above: trace, debug, info, notice,
                       warning, error, critical
  --source <name>      this source and those below it, or this label,
                       service or file
  --trace <id>         this trace or request; the id that a row shows is enough
  --where <key=value>  also != > < >= <=, key~text (contains), key? (exists)
                       and "key in a,b"; dotted and nested keys; repeatable
  --grep <pattern>     a regular expression, ignoring case
  --since <time>       2026-12-20T10:15:00Z, 2026-12-20, 10:15, or 15m, 2h, 7d
  --until <time>       the same; a time with no zone is local

Options
  --json               print matching lines unchanged; stats, errors, ps: JSON
  --verbose            print every field, and every frame of a stack
  -f, --follow         keep reading as the files grow and rotate
  -n, --last <n>       only the last n records; with --follow, start there
  -C, --context <n>    also the n lines before and after each match
  --fields <a,b>       print only these fields
  --hide <a,b>         print all but these fields
  --utc                show and read times in UTC
  --by <key>           stats: count and time each value of this key
  --slowest <n>        tree: only the n slowest, unfinished work included
  --new-since <time>   errors: mark those that were not there before
  --attach <pid>       view: show this process instead of files
  --port <port>        view: listen here, not on a free port
  --for <duration>     level: 30s, 10m (the default), up to 24h
  -o, --output <file>  where collect and report write; - is standard output
  --force              let them replace a file that exists
  -h, --help           show this text
  --version            show the version

Examples
  node server.js | logvine
  logvine app.log -n 20 --follow --level warning
  logvine attach --level debug --where user.id=42
  logvine app*.log* --where user.id=42 --where 'duration_ms>250' --json
  logvine errors app.log --new-since 10:30
  logvine tree app.log --where outcome=error
  docker compose logs | logvine stats --since 1h
  logvine collect app*.log* --since 10:00 --until 10:30 -o bug.log.gz
  logvine report bug.log.gz -o report.html

Limits
  A line over ${LONGEST_LINE_MIB} MiB is skipped. tree and report hold ${whole(MOST_RECORDS)} records or
  ${MOST_MEBIBYTES} MiB. Each says so when it happens.
`;
