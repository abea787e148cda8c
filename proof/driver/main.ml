(* rmdp-checker: prints "valid" only if the proved function [check] returns true. *)

let usage = "Usage: rmdp-checker CANONICAL CERTIFICATE\n\n\
  Checks a certificate of rmdp with code that is proved correct in Coq. CANONICAL is the output of\n\
  rmdp convert MODEL --to canonical, with the flags that the certificate records. A file - is standard input.\n\
  Exits with 0 if it is valid, 1 if it is invalid, and 2 if a file cannot be read or is not covered.\n"

let report code verdict reason = Printf.printf "%s\n%s\n%!" verdict reason; code

let judge model_file certificate_file =
  let source = Scan.of_file model_file in
  let digest = "sha256:" ^ Sha256.hex source.text in
  let text = Canonical.read source in
  let reject reason = match Explain.model text with
    | Some cause -> raise (Scan.Unreadable (model_file ^ ": " ^ cause))
    | None -> report 1 "invalid" (reason ()) in
  match Claim.read text ~digest (Scan.of_file certificate_file) with
  | c, claim when Proved.check text.model c -> report 0 "valid" (Printf.sprintf "In the model %s, %s." digest claim)
  | c, _ -> reject (fun () -> Explain.certificate text c)
  | exception Canonical.Invalid reason -> reject (fun () -> reason)

let () =
  (* Nearly all that outlives the young heap lives to the end, so the collector has little to find.
     The heap grows by space_overhead percent of a large string, but pages that are never touched cost nothing. *)
  Gc.set { (Gc.get ()) with space_overhead = 400; max_overhead = 1_000_000 };
  let stop cause = prerr_endline ("rmdp-checker: " ^ cause); 2 in
  exit (match Sys.argv with
    | [| _; ("-h" | "--help") |] -> print_string usage; 0
    | [| _; model; certificate |] ->
      (try judge model certificate with
       | Scan.Unreadable cause | Sys_error cause -> stop cause
       | Out_of_memory -> stop "the files do not fit in memory")
    | _ -> prerr_string usage; 2)
