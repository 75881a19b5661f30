/** Chinese (simplified and traditional), Japanese and Korean terms. They are replaced in order, so longer ones come first. */
const TERMS: [RegExp, string][] = [
  [/等效全向[辐輻]射|[辐輻]射|放射/g, 'radiated'],
  [/(?:功率)?[频頻]?[谱譜]密度/g, 'density'],
  [/占空比因[子数數]|占空因[子数數]/g, 'duty factor'],
  [/[占佔]空比|工作[周週]期|デューティ比?/g, 'duty cycle'],
  [/(?:修正|校正|[补補][偿償])(?:因[子数數]|[系係][数數]|值)/g, 'correction'],
  [/(?:修正|校正|[补補][偿償])[后後]?|最[终終]/g, 'corrected'],
  [/[线線](?:[缆纜])?[损損]耗?|[损損][耗失]|衰[减減]/g, 'loss'],
  [/[帧幀]平均|[时時][间間]平均/g, 'frame'],
  [/峰值|尖頭|ピーク/g, 'peak'],
  [/限值|限制|上限|規格値|기준/g, 'limit'],
  [/[余餘裕]量|裕度|マージン/g, 'margin'],
  [/增益|利得|이득/g, 'gain'],
  [/[设設][置定][值値]?|等[级級]/g, 'setting'],
  [/目[标標]值?|[标標][称稱]值?|[额額]定/g, 'target'],
  [/容差|公差/g, 'tolerance'],
  [/功率|(?:空中線)?電力|出力|출력|전력/g, 'power'],
  [/[频頻][率点點]|周波数|주파수/g, 'frequency'],
  [/[频頻][段带帶]/g, 'band'],
  [/[带帶频頻][宽寬]|帯域幅/g, 'bandwidth'],
  [/(?:信道|[频頻]道|通道)[号號]?|チャン?ネル|채널/g, 'channel'],
  [/模式|制式|モード|모드/g, 'mode'],
  [/[调調][制变變](?:方式)?|変調(?:方式)?/g, 'modulation'],
  [/(?:[数數][据據])?速率/g, 'rate'],
  [/天[线線](?:端?口)?|アンテナ|안테나/g, 'antenna'],
  [/端口|[链鏈]路/g, 'port'],
  [/[总總][计計和]?|合[计計成]|합계/g, 'total'],
  [/[结結][果论論]|判定|결과/g, 'result'],
  [/[读讀][数數值]/g, 'reading'],
  [/(?:[实實][测測]|[测測]量|測定|[测測][试試](?=值))[值値]?|측정/g, 'measured'],
  [/平均[值値]?|평균/g, 'average'],
  [/[传傳][导導]|[输輸]出|[发發]射/g, 'output'],
  [/最大值?/g, 'max'],
  [/中心/g, 'centre'],
  [/[测測][试試]|工作/g, 'test'],
  [/序[号號]|[编編][号號]/g, 'no'],
  [/[备備][注註]/g, 'remark'],
  [/[温溫]度/g, 'temperature'],
  [/[电電][压壓]/g, 'voltage'],
  [/[时時]隙/g, 'slot'],
];

export function inEnglish(text: string): string {
  if (!/[\u3040-\ud7af]/.test(text)) return text;
  return TERMS.reduce((rest, [term, words]) => rest.replace(term, ` ${words} `), text)
    .replace(/ +/g, ' ')
    .trim();
}

/** Splits a heading into lower-case words, units and numbers: "AvgPower_Ant1(dBm)" gives "avg power ant 1 dbm". */
export function toWords(heading: string): string {
  return inEnglish(heading)
    .replace(
      /[([](?:\*|note ?)\d?[)\]]|note ?\d|[*†‡]\d?|(?<=[)\]] ?|[a-z]{5} ?)(?<!chain ?|antenna ?)[([]\d[)\]]/gi,
      ' ',
    )
    .replace(/d ?b ?m(?![a-z])/gi, ' dbm ')
    .replace(/([kmg]) ?hz/gi, ' $1hz ')
    .replace(/(?<![a-z])(?:[mμuk] ?W|d ?B[Wid]?)(?![a-z])/g, (unit) => ` ${unit.replace(' ', '').toLowerCase()} `)
    .replace(/(?<=[a-z]{2})(?=[A-Z](?![A-Z]))/g, ' ')
    .toLowerCase()
    .replace(/[éè]/g, 'e')
    .replace(/^(chain|ant|port)([a-d])(?![a-z])/, '$1 $2')
    .replace(/(?<=\p{L})(?=\d)/gu, ' ')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}
