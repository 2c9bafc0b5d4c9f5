<?php

declare(strict_types=1);

namespace SimpleSAML\Module\celauthz\Shadow;

use SimpleSAML\Logger;
use SimpleSAML\Module\celauthz\Attributes;
use SimpleSAML\Module\celauthz\Log;

/** Holds the policy's decision on one login, and logs how the old filters' compares. */
final class Comparison
{
    private bool $allowed;
    private array $attributes;
    private array $ignore;
    private array $outline;
    private ?array $request;

    /** @param ?array $request Null unless values may be logged. */
    public function __construct(array $state, array $decision, array $ignore, ?array $request)
    {
        $this->allowed = $decision['allowed'];
        $this->attributes = $decision['attributes'] ?? [];
        $this->ignore = $ignore;
        $this->outline = Log::outline($state, $decision);
        $this->request = $request;
    }

    /** The old filters let the user in, with these attributes. */
    public function allowed(array $attributes): void
    {
        $differences = $this->allowed ? $this->differences(Attributes::asText($attributes)) : [];
        $old = ['allowed' => true];
        if ($differences !== []) {
            $old['differences'] = $differences;
        }
        $this->conclude($this->allowed && $differences === [], $old);
    }

    public function denied(string $filter): void
    {
        $this->conclude(!$this->allowed, ['allowed' => false, 'filter' => $filter]);
    }

    /** A filter sent the user to a page that may lead on, or may be some other module's denial. */
    public function paused(string $filter): void
    {
        Logger::notice(Log::line('shadow: paused', $this->outline + ['old' => ['filter' => $filter]]));
    }

    private function conclude(bool $agree, array $old): void
    {
        if ($agree) {
            Logger::info(Log::line('shadow: agree', $this->outline));
        } else {
            Logger::warning(Log::line('shadow: DISAGREE', $this->outline + ['old' => $old, 'request' => $this->request]));
        }
    }

    /** Neither the order of values nor their repetition counts. */
    private function differences(array $old): array
    {
        $differences = [];
        foreach (array_diff(array_keys($old + $this->attributes), $this->ignore) as $name) {
            $sides = [
                'only_old' => array_values(array_diff($old[$name] ?? [], $this->attributes[$name] ?? [])),
                'only_policy' => array_values(array_diff($this->attributes[$name] ?? [], $old[$name] ?? [])),
            ];
            if (array_filter($sides) !== []) {
                $differences[] = ['attribute' => (string) $name] + ($this->request === null ? array_map('count', $sides) : $sides);
            }
        }
        return $differences;
    }
}
