<?php

declare(strict_types=1);

namespace SimpleSAML\Module\celauthz\Shadow;

use SimpleSAML\Auth\ProcessingChain;
use SimpleSAML\Auth\ProcessingFilter;
use SimpleSAML\Auth\State;
use SimpleSAML\Logger;
use SimpleSAML\Module\celauthz\Log;
use Throwable;

/**
 * Learns what the old filters decide.
 *
 * A filter that denies never returns: it redirects and exits, or throws. So the
 * observer queues itself behind each old filter in turn. If the request ends
 * before its turn comes, the filter in front of it stopped the login. Being in
 * the queue, it is saved with the login while a user answers a consent page,
 * and goes on in the next request.
 */
final class Observer extends ProcessingFilter
{
    /** Filters save the state under a stage before they redirect. These stages are dead ends. */
    private const DENIALS = [
        'authorize:Authorize',
        'core:cardinality',
        'expirywarning:expired',
        'saml:ExpectedAuthnContextClassRef:unauthorized',
    ];

    private Comparison $comparison;
    private int $until;
    private int $turn = 0;

    /** @param int $until The priority of the last old filter. */
    public function __construct(Comparison $comparison, int $until)
    {
        $this->comparison = $comparison;
        $this->until = $until;
    }

    public function process(&$state): void
    {
        $turn = ++$this->turn;
        $next = $state[ProcessingChain::FILTERS_INDEX][0] ?? null;
        if ($next === null || $next->priority > $this->until) {
            self::harmlessly(fn () => $this->comparison->allowed($state['Attributes']));
            return;
        }
        array_splice($state[ProcessingChain::FILTERS_INDEX], 1, 0, [$this]);
        $before = $state[State::STAGE] ?? null;
        register_shutdown_function(function () use (&$state, $turn, $next, $before): void {
            if ($this->turn === $turn) {
                self::harmlessly(fn () => $this->stopped($next, $before, $state[State::STAGE] ?? null));
            }
        });
    }

    private function stopped(ProcessingFilter $filter, ?string $before, ?string $stage): void
    {
        $name = get_class($filter) . " at priority $filter->priority";
        // A login that was not saved cannot go on. One that is sent to the same
        // kind of page twice only looks unsaved, and is told by the redirect.
        $saved = $stage !== $before || ($stage !== null && $this->redirectsWithState());
        if (!$saved || in_array($stage, self::DENIALS, true)) {
            $this->comparison->denied($name);
        } else {
            $this->comparison->paused($name);
        }
    }

    private function redirectsWithState(): bool
    {
        return preg_grep('/^Location:.*[?&]StateId=/i', headers_list()) !== [];
    }

    private static function harmlessly(callable $work): void
    {
        try {
            $work();
        } catch (Throwable $e) {
            Logger::warning(Log::line('shadow: not compared', ['error' => $e->getMessage()]));
        }
    }
}
