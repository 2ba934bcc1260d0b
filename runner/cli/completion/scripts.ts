/**
 * Each script hands the line up to the cursor to `offstage __complete`, so none of them goes out of date. The answer's
 * first line is `values`, `files` or `folders`, and each further line is a value, a tab and its description.
 */
export const SCRIPTS = {
  bash: `_offstage() {
  local line=\${COMP_LINE:0:COMP_POINT} kind value
  local before=\${line%"$2"}
  COMPREPLY=()
  {
    read -r kind
    while IFS=$'\\t' read -r value _; do
      if [[ $before != *[\\'\\"] ]]; then
        printf -v value %q "$value"
        # Bash replaces only what follows the last = or : of a word.
        value=\${value#"\${before##*[[:space:]]}"}
      fi
      COMPREPLY+=("$value")
    done
  } < <(COMP_LINE=$line command offstage __complete 2>/dev/null)
  case $kind in
    values) compopt +o default 2>/dev/null ;;
    folders) compopt +o default -o dirnames 2>/dev/null ;;
  esac
}
complete -o default -F _offstage offstage`,

  zsh: `#compdef offstage
_offstage() {
  local -a lines values
  local line
  lines=("\${(@f)$(COMP_LINE="\${words[1,CURRENT]}" command offstage __complete 2>/dev/null)}")
  case $lines[1] in
    files) _files ;;
    folders) _files -/ ;;
    *)
      for line in $lines[2,-1]; do
        values+=("\${\${\${line%%$'\\t'*}//\\\\/\\\\\\\\}//:/\\\\:}\${\${line#*$'\\t'}:+:\${line#*$'\\t'}}")
      done
      _describe -V offstage values
      ;;
  esac
}
if [[ $funcstack[1] == _offstage ]]; then _offstage; else compdef _offstage offstage; fi`,

  fish: `function __offstage_complete
    set -lx COMP_LINE (commandline -cp | string collect)
    set -l lines (command offstage __complete 2>/dev/null)
    switch "$lines[1]"
        case files
            __fish_complete_path (commandline -ct)
        case folders
            __fish_complete_directories (commandline -ct)
        case '*'
            string join \\n -- $lines[2..-1]
    end
end
complete -c offstage -f -k -a '(__offstage_complete)'`,

  powershell: `Register-ArgumentCompleter -Native -CommandName offstage -ScriptBlock {
    param($word, $command, $cursor)
    $length = $cursor - $command.Extent.StartOffset
    $env:COMP_LINE = $command.Extent.Text.PadRight($length).Substring(0, $length)
    try { $lines = @(offstage __complete 2>$null) } finally { $env:COMP_LINE = $null }
    $lines | Select-Object -Skip 1 | ForEach-Object {
        $value, $description = $_ -split "\`t", 2
        $quoted = [System.Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($value)
        $text = if ($value -match '^[\\w./:=-]+$') { $value } else { "'$quoted'" }
        $tip = if ($description) { $description } else { $value }
        [System.Management.Automation.CompletionResult]::new($text, $value, 'ParameterValue', $tip)
    }
}`,
};

export type Shell = keyof typeof SCRIPTS;
