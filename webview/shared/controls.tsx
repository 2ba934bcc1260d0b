import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useRovingFocus } from './roving-focus';

export const Icon = ({ name, class: extra = '' }: { name: string; class?: string }): VNode => (
  <span class={`codicon codicon-${name} ${extra}`} aria-hidden="true" />
);

interface IconButtonProps {
  icon: string;
  label: string;
  shortcut?: string;
  pressed?: boolean;
  disabled?: boolean;
  onClick: () => void;
}

export const IconButton = ({ icon, label, shortcut, pressed, disabled, onClick }: IconButtonProps): VNode => (
  <button
    class="icon-button"
    aria-label={label}
    aria-pressed={pressed}
    data-tip={shortcut ? `${label} (${shortcut})` : label}
    disabled={disabled}
    onClick={onClick}
  >
    <Icon name={icon} />
  </button>
);

interface ChoiceProps<T extends string> {
  label: string;
  options: [value: T, label: string][];
  value: T;
  onChange: (value: T) => void;
}

/** A row of buttons of which one is on. */
export function Choice<T extends string>({ label, options, value, onChange }: ChoiceProps<T>): VNode {
  return (
    <div class="choice" role="radiogroup" aria-label={label} {...useRovingFocus<HTMLDivElement>()}>
      {options.map(([option, text]) => (
        <button key={option} data-item role="radio" aria-checked={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </div>
  );
}

export const Notice = (props: { severity: 'error' | 'warning' | 'info'; children: ComponentChildren }): VNode => (
  <div class={`notice ${props.severity}`} role={props.severity === 'error' ? 'alert' : 'status'}>
    <Icon name={props.severity} />
    {props.children}
  </div>
);

export const Empty = ({ icon, children }: { icon: string; children: ComponentChildren }): VNode => (
  <div class="empty">
    <Icon name={icon} />
    {children}
  </div>
);

/** The latest request that failed, until the user dismisses it. */
export function Failure({ of }: { of: { onFailure(listener: (message: string) => void): () => void } }): VNode | null {
  const [message, setMessage] = useState<string | null>(null);
  useEffect(() => of.onFailure(setMessage), [of]);
  return message === null ? null : (
    <Notice severity="error">
      <span class="grow">{message}</span>
      <IconButton icon="close" label="Dismiss" onClick={() => setMessage(null)} />
    </Notice>
  );
}
