import { Controller, Get, Param, Patch, Post, Put, UseInterceptors } from '@nestjs/common';
import { AnyFilesInterceptor } from '@nestjs/platform-express';
import { IsDateString, IsOptional, MinLength } from 'class-validator';
import {
  Dto,
  DtoBody,
  DtoCollection,
  DtoField,
  type DtoRepository,
  GedaModule,
  InjectDtoRepository,
} from 'nestjs-geda';
import { typeOrm } from 'nestjs-geda/typeorm';
import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { z } from 'zod';

// An API with a repository, for the specs of envelopes, media types, forms and issues.

@Entity()
class Article {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { length: 10, nullable: true, unique: true }) title: string | null;
  @Column('varchar', { nullable: true }) author: string | null;
  @Column('datetime', { nullable: true }) publishedAt: Date | null;
  @Column('decimal', { precision: 4, scale: 2, nullable: true }) price: number;
  @Column('simple-enum', { enum: ['draft', 'live'], nullable: true }) state: string | null;
  @Column('simple-json', { nullable: true }) meta: object;
  @Column('simple-array', { nullable: true }) tags: string[];
  @OneToMany(() => Section, 'article') sections: object[];
}

@Entity()
class Section {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Article, 'sections', { nullable: false }) article: object;
  @Column('varchar') heading: string;
  @Column('simple-json', { nullable: true }) layout: object;
}

@Dto(() => Section)
class SectionDto {
  @DtoField({ readOnly: true }) readonly id: number;
  @DtoField() heading: string;
  @DtoField() layout: object;
}

@Dto(() => Article)
export class ArticleDto {
  @DtoField({ readOnly: true }) readonly id: number;
  @DtoField({ schema: z.string().min(2) }) title: string | null;
  @DtoField() @IsOptional() @MinLength(2) author: string | null;
  @DtoField() @IsOptional() @IsDateString() publishedAt: string | null;
  @DtoField() price: number;
  @DtoField() state: string | null;
  @DtoField() meta: object;
  @DtoField() tags: string[];
  @DtoCollection({ dto: () => SectionDto, matchBy: 'id', maxItems: 2 }) sections: SectionDto[];
}

@Controller('articles')
export class ArticlesController {
  constructor(@InjectDtoRepository(ArticleDto) private readonly articles: DtoRepository<ArticleDto>) {}

  @Get(':id') get(@Param('id') id: string) {
    return this.articles.get(id);
  }

  @Post() create(@DtoBody(ArticleDto) body: ArticleDto) {
    return this.articles.create(body);
  }

  @Put(':id') replace(@Param('id') id: string, @DtoBody(ArticleDto) body: ArticleDto) {
    return this.articles.replace(id, body);
  }

  @Patch(':id') patch(@Param('id') id: string, @DtoBody(ArticleDto) body: ArticleDto) {
    return this.articles.patch(id, body);
  }

  @Post('wrapped') wrapped(@DtoBody(ArticleDto, { path: 'article' }) body: ArticleDto) {
    return body;
  }

  @Post('many') many(@DtoBody([ArticleDto]) bodies: ArticleDto[]) {
    return bodies;
  }

  @Post('parts') parts(
    @DtoBody(ArticleDto, { path: 'data.article' }) article: ArticleDto,
    @DtoBody(() => [SectionDto], { path: 'data.sections', mode: 'patch' }) sections: unknown[],
  ) {
    return [article, sections];
  }

  @Post('upload') @UseInterceptors(AnyFilesInterceptor()) upload(@DtoBody(ArticleDto) body: ArticleDto) {
    return this.articles.create(body);
  }
}

/** The metadata of a module with the controller, on an embedded database. */
export async function articlesApi(options = {}) {
  const db = new DataSource({ type: 'sqljs', entities: [Article, Section], synchronize: true });
  await db.initialize();
  return {
    imports: [GedaModule.forRoot({ orm: typeOrm(db), repositories: [ArticleDto], ...options })],
    controllers: [ArticlesController] as any[],
    providers: [{ provide: DataSource, useValue: db }],
  };
}
